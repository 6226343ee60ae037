#include "cli/tally.h"

#include "cli/console.h"

void tally_add(struct tally *tally, enum verdict verdict, const char *input, const char *output,
               json_t *details, const ths_error *error)
{
    static const char *const words[VERDICTS] = {"done", "skipped", "failed"};
    tally->verdicts[verdict]++;
    if (verdict == FAILED && error->status != THS_ERROR_CANCELLED)
        console_say(TONE_ERROR, "%s", error->message);
    if (!tally->report)
        return;
    char cause[sizeof error->message];
    spell_as_options(verdict == FAILED ? error->message : "", cause, sizeof cause);
    json_t *line =
        json_pack("{so so ss so*}", "input", report_text(input), "output", report_text(output), "status",
                  words[verdict], "error", verdict == FAILED ? report_text(cause) : NULL);
    json_object_update(line, details);
    json_dumpf(line, tally->report, 0);
    fputc('\n', tally->report);
    fflush(tally->report); /* A kill must lose no finished file's line. */
    json_decref(line);
}

void tally_print(const struct tally *tally, const char *why_skipped, size_t folders_left_out)
{
    const size_t *verdicts = tally->verdicts;
    console_say(TONE_NOTE, "%zu done, %zu skipped%s, %zu failed", verdicts[DONE], verdicts[SKIPPED],
                verdicts[SKIPPED] ? why_skipped : "", verdicts[FAILED]);
    if (folders_left_out)
        console_say(TONE_NOTE, "subfolders left out: %zu; --recursive enters them", folders_left_out);
}

ths_status tally_status(const struct tally *tally, ths_error *error)
{
    return tally->verdicts[FAILED] ? FAIL(error, THS_ERROR_DATA, "%s", "") : THS_OK;
}
