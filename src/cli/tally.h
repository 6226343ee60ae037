/* A tally counts and reports what became of a batch's files, be they pictures or tables. */
#pragma once

#include "cli/report.h"

enum verdict { DONE, SKIPPED, FAILED, VERDICTS };

struct tally {
    size_t verdicts[VERDICTS];
    FILE *report; /* This gets a line of JSON for each file, unless it is null. */
};

/* Counts a file, and prints its error if it failed. The report's line also gets the fields of `details`,
 * which may be null. */
void tally_add(struct tally *tally, enum verdict verdict, const char *input, const char *output,
               json_t *details, const ths_error *error);

/* `why_skipped` follows the number of skipped files, if there are any. */
void tally_print(const struct tally *tally, const char *why_skipped, size_t folders_left_out);

/* Fails if a file has failed. The message is empty, since each failure has been printed. */
ths_status tally_status(const struct tally *tally, ths_error *error);
