/* A file that appears whole or not at all. Pipes and devices are written directly. */
#pragma once

#include "base/alloc.h"
#include "base/error.h"
#include "io/system.h"

struct output {
    FILE *file;
    bool is_direct; /* or else it is the draft's */
    bool is_complete;
    bool replaces; /* a file, which makes the file system send this one to the disk as it takes the name */
    bool durable;  /* reach the disk before taking the name */
    const struct timespec *times; /* if not null, of access and modification */
    bool lacks_attributes;        /* it could not get all extended attributes of the file that it replaces */
    struct draft draft;
};

/* "-" is standard output. Call output_close even after a failure. */
ths_status output_open(struct output *output, const char *path, ths_error *error);

/* The same for a file of lines that should outlast a kill: it is emptied at once, and written directly. */
ths_status output_open_log(struct output *output, const char *path, ths_error *error);

/* fwrite for a file that has to reach the disk soon: the disk takes each piece while the next is written. */
void output_write_through(FILE *file, const void *data, size_t size);

/* Fails if a write to `file` has failed. */
ths_status output_check(FILE *file, ths_error *error);

/* Does all that can fail for lack of space, so that several files can be completed before any takes its name.
 */
ths_status output_complete(struct output *output, ths_error *error);

/* Completes the file and gives it its name if `status` is THS_OK, and else discards it. Returns the first
 * failure. */
ths_status output_close(struct output *output, ths_status status, ths_error *error);

/* Appends all that a file of system_open_spool holds to another file, or to a list of bytes. */
ths_status spool_deliver(FILE *spool, FILE *file, ths_error *error);
bool spool_read(FILE *spool, struct list *bytes);

#define FAIL_SPOOL(error) \
    FAIL(error, THS_ERROR_SYSTEM, "there is no room for a temporary file; set TMPDIR, or TMP on Windows")
