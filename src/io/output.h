/* A file that appears whole or not at all. Pipes and devices are written directly. */
#pragma once

#include "base/alloc.h"
#include "base/error.h"
#include "io/system.h"

struct output {
    FILE *file;
    bool is_direct; /* Otherwise `file` is the draft's. */
    bool is_complete;
    /* A file of this name exists, so the file system sends the new one to the disk at the rename. */
    bool replaces;
    bool durable; /* The data must reach the disk before the rename. */
    /* The file gets these times of access and modification, unless this is null. */
    const struct timespec *times;
    bool lacks_attributes; /* Some extended attributes of the replaced file could not be copied. */
    struct draft draft;
};

/* "-" is standard output. Call output_close even after a failure. */
ths_status output_open(struct output *output, const char *path, ths_error *error);

/* Opens a file of lines that should outlast a kill. The file is emptied at once, and written directly. */
ths_status output_open_log(struct output *output, const char *path, ths_error *error);

/* Writes as fwrite does, for a file that must reach the disk soon: the disk takes each piece while the next
 * is written. */
void output_write_through(FILE *file, const void *data, size_t size);

/* Fails if a write to `file` has failed. */
ths_status output_check(FILE *file, ths_error *error);

/* Does all that can fail for lack of space, so that several files can be whole before any is renamed. */
ths_status output_complete(struct output *output, ths_error *error);

/* Completes the file and gives it its name if `status` is THS_OK, and else discards it. Returns the first
 * failure. */
ths_status output_close(struct output *output, ths_status status, ths_error *error);

/* Appends all that a file of system_open_spool holds to another file, or to a list of bytes. */
ths_status spool_deliver(FILE *spool, FILE *file, ths_error *error);
bool spool_read(FILE *spool, struct list *bytes);

#define FAIL_SPOOL(error) \
    FAIL(error, THS_ERROR_SYSTEM, "there is no room for a temporary file; set TMPDIR, or TMP on Windows")
