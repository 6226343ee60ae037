/* A batch that replaces its own inputs cannot tell from a file's name that it is done. So before it touches a
 * file, it notes the file's content in a journal. A later run leaves alone each noted file whose content has
 * changed since. The journal goes once a run has done every file. */
#pragma once

#include "cli/settings.h"

#include <limits.h>

struct journal {
    char path[PATH_MAX];
    struct list earlier; /* the entries of earlier runs, sorted */
};

/* Reads the journal of this folder and shard, if there is one. Call journal_close even after a failure. */
ths_status journal_open(struct journal *journal, const char *folder, struct shard shard, ths_error *error);

/* Tells whether an earlier run has replaced the file, and notes it if not. `name` is its path within the
 * batch. Any threads may call this at once. */
ths_status journal_claim(const struct journal *journal, const char *path, const char *name, bool *replaced,
                         ths_error *error);

/* Withdraws the claim on a file that failed, so that it is done once it has been repaired. */
void journal_withdraw(const struct journal *journal, const char *name);

/* Removes the journal if the batch is `complete`. */
void journal_close(struct journal *journal, bool complete);
