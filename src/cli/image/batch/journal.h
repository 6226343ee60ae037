/* A run that replaces its inputs cannot tell from a file's name that it is done. So the folder keeps a
 * journal of what each result is, and of the settings that made it. All runs in that folder and below share
 * it, even at the same time: each takes a file in turn, and leaves it alone if it is a result.
 *
 * A name is a file's path below the folder that journal_open was given. Any threads may claim, record and
 * release. */
#pragma once

#include "cli/image/batch/records.h"
#include "io/system.h"

#include <pthread.h>

struct journal {
    const struct settings *settings;
    FILE *file; /* This is null if there is no journal. */
    char path[PATH_SIZE];
    /* This leads from the journal's folder to the one that was given, with the last slash. */
    char below[PATH_SIZE];
    struct list older;       /* This journal takes over those at these paths. */
    char visited[PATH_SIZE]; /* This name's folders were the last searched for older journals. */
    pthread_mutex_t mutex;   /* The mutex guards the file and the records. */
    struct records records;
};

/* A claim gives this run one file to itself. */
struct claim {
    struct journal *journal;
    struct journal_record record;
    bool is_done; /* An earlier run has done the file. */
};

/* Joins the journal of `folder`, or of a folder above it. If there is none, it makes one only if `creates`.
 * Call journal_close even after a failure. */
ths_status journal_open(struct journal *journal, const char *folder, const struct settings *settings,
                        bool creates, ths_error *error);

/* Takes over the journals that runs have left in the folders on the way to a file. `is_known` is set if there
 * is a record of the file, and else left alone. */
ths_status journal_look_up(struct journal *journal, const char *name, bool *is_known, ths_error *error);

/* Records that this run begins. A run that `resumes` others with other settings is refused. One that
 * `takes_folder` also resumes those that are still at work. */
ths_status journal_begin(struct journal *journal, bool resumes, bool takes_folder, ths_error *error);

/* Waits until no other run works on the file at `path`. Call claim_release even after a failure. */
ths_status journal_claim(struct journal *journal, const char *path, const char *name, struct claim *claim,
                         ths_error *error);

/* Notes the result, before it takes the original's place. */
ths_status claim_record(void *claim, FILE *result, ths_error *error);
void claim_release(const struct claim *claim);

/* Tells whether the file at `path` is a result. journal_close's `is_finished` may call this. */
bool journal_shows_done(const struct journal *journal, const char *path, const char *name);

/* Removes the journal if every shard has run, no run is left, and `is_finished`, which may be null, finds the
 * whole folder done. Returns true if a journal stays. */
bool journal_close(struct journal *journal, bool (*is_finished)(void *user), void *user);
