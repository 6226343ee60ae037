/* A journal has these lines. Names, contents and recipes are hashes of 16 hexadecimal digits.
 *
 *   run K/N RECIPE WORDS              shard K of N has begun, with these options
 *   done NAME ORIGINAL RESULT RECIPE  this result is about to replace this original
 *   NAME ORIGINAL                     version 1: this original is about to be replaced; 0 withdraws that
 *
 * Any other line was left short by a power cut, before its file was touched. */
#pragma once

#include "cli/settings.h"

#include <stdio.h>

enum { RECORD_SIZE = 400 };

struct journal_record {
    uint64_t name, original;
    uint64_t result, recipe; /* Both are 0 in version 1. */
    int source;              /* This numbers the journal that the record came from. */
};

struct recipe {
    uint64_t hash;
    bool has_results;
    char words[RECORD_SIZE];
};

/* A zeroed struct is empty. */
struct records {
    void *by_name, *by_result; /* These are tsearch trees of records. */
    struct list recipes;
    uint64_t last_recipe; /* The run that began last has this recipe. */
    /* A round is one run of each shard. It begins anew when a shard comes a second time, or their number
     * changes. */
    size_t shard_count;
    struct list shards_begun; /* The items are size_t. */
    bool has_version_1;
    struct arena arena;
};

/* A source is the journal that some lines come from. */
struct record_source {
    int number;      /* 0 is the journal being kept. Other journals' runs do not count. */
    uint64_t folder; /* This hashes the folder's path below the kept journal's, with the last slash. */
};

void record_spell_run(char line[RECORD_SIZE], struct shard shard, const char *recipe);
void record_spell_done(char line[RECORD_SIZE], struct journal_record record);

/* Reads on to the end of the file. Returns false if memory runs out. */
bool records_read(struct records *records, FILE *file, struct record_source source);
void records_free(struct records *records);

/* Returns the latest record about this path below the journal's folder, or null. */
const struct journal_record *records_about(const struct records *records, const char *name);

/* Tells whether the file of this name and content is the result of an earlier run. */
bool records_show_done(const struct records *records, const char *name, uint64_t content);

/* Returns `recipe`, or with `other` any other recipe, if it has results. Otherwise returns null. */
const struct recipe *records_recipe(const struct records *records, const char *recipe, bool other);

static inline bool records_round_is_full(const struct records *records)
{
    return records->shards_begun.count == records->shard_count;
}
