/* The bytes go to a file without a name, which a kill cannot leave behind. Where the system has no such files
 * they go to a hidden part file, whose name follows from the output's so that the next run reuses it. */
#include "io/output.h"

#include "base/util.h"
#include "io/path.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

static ths_status fail_to_write(ths_error *error)
{
    const char *remedy = errno == ENOENT   ? "; create its folder first"
                         : errno == ENOSPC ? "; free some space and run again"
                                           : "";
    return FAIL(error, THS_ERROR_SYSTEM, "cannot be written: %s%s", path_failure(), remedy);
}

/* Tells whether the path stands for a file that the shell has opened, perhaps for appending. */
static bool is_descriptor(const char *path)
{
    return strncmp(path, "/dev/std", 8) == 0 || strncmp(path, "/dev/fd/", 8) == 0 ||
           strncmp(path, "/proc/", 6) == 0;
}

ths_status output_open_log(struct output *output, const char *path, ths_error *error)
{
    *output = (struct output){.is_direct = true};
    output->file = strcmp(path, "-") == 0
                       ? stdout
                       : system_open(path, is_descriptor(path) ? OPEN_TO_APPEND : OPEN_TO_WRITE);
    return output->file ? THS_OK : fail_to_write(error);
}

/* A link stays, and the file that it leads to is replaced. */
static ths_status name_draft(struct draft *draft, const char *path, bool exists, ths_error *error)
{
    char *resolved = exists ? system_resolve(path) : NULL;
    if (exists && !resolved)
        return fail_to_write(error);
    int length = snprintf(draft->path, sizeof draft->path, "%s", exists ? resolved : path);
    alloc_free(resolved);
    if (length >= PATH_SIZE)
        return FAIL(error, THS_ERROR_SYSTEM, "the path is too long");
    const char *name = path_name(draft->path);
    snprintf(draft->part, sizeof draft->part, "%.*s.thsmooth-%016" PRIx64, (int)(name - draft->path),
             draft->path, path_hash(name));
    return THS_OK;
}

ths_status output_open(struct output *output, const char *path, ths_error *error)
{
    struct file_facts old;
    bool standard = strcmp(path, "-") == 0, exists = !standard && system_facts(path, &old);
    if (standard || is_descriptor(path) || (exists && old.kind != FILE_PLAIN))
        return output_open_log(output, path, error);
    *output = (struct output){.replaces = exists};
    TRY(name_draft(&output->draft, path, exists, error));
    if ((exists && !system_may_write(output->draft.path)) || !draft_open(&output->draft))
        return fail_to_write(error);
    output->file = output->draft.file;
    output->lacks_attributes = exists && !draft_inherit(&output->draft);
    return THS_OK;
}

void output_write_through(FILE *file, const void *data, size_t size)
{
    enum { PIECE_BYTES = 1 << 20 };
    for (size_t done = 0; done < size && !ferror(file); done += PIECE_BYTES) {
        if (done > 0)
            system_start_writing(file);
        fwrite((const char *)data + done, 1, MIN(size - done, PIECE_BYTES), file);
    }
}

ths_status output_check(FILE *file, ths_error *error)
{
    return ferror(file) ? fail_to_write(error) : THS_OK;
}

static bool flush(const struct output *output)
{
    if (fflush(output->file) != 0 || ferror(output->file))
        return false;
    if (output->is_direct)
        return true;
    if (output->times && !draft_set_times(&output->draft, output->times))
        return false;
    /* Network file systems, which get part files, may report a full disk no earlier than this. */
    bool must_wait = output->durable || !output->draft.is_nameless;
    return !must_wait || draft_sync(&output->draft);
}

ths_status output_complete(struct output *output, ths_error *error)
{
    output->is_complete = output->is_complete || flush(output);
    return output->is_complete ? THS_OK : fail_to_write(error);
}

ths_status output_close(struct output *output, ths_status status, ths_error *error)
{
    if (!output->file)
        return status;
    if (status == THS_OK)
        status = output_complete(output, error);
    if (status == THS_OK && !output->is_direct && !draft_take_name(&output->draft))
        status = fail_to_write(error);
    if (status != THS_OK && !output->is_direct)
        system_remove(output->draft.part);
    if (output->file != stdout)
        fclose(output->file);
    output->file = NULL;
    return status;
}

ths_status spool_deliver(FILE *spool, FILE *file, ths_error *error)
{
    char piece[1 << 14];
    int64_t size = fflush(spool) == 0 ? 1 : -1;
    for (uint64_t place = 0; size > 0 && (size = system_read_at(spool, piece, sizeof piece, place)) > 0;
         place += (uint64_t)size)
        fwrite(piece, 1, (size_t)size, file);
    return size < 0 ? FAIL(error, THS_ERROR_SYSTEM, "its temporary file has failed: %s", strerror(errno))
                    : output_check(file, error);
}

bool spool_read(FILE *spool, struct list *bytes)
{
    struct file_facts facts;
    if (fflush(spool) != 0 || !system_facts_of(spool, &facts) || !list_reserve(bytes, facts.size, 1))
        return false;
    bool is_read =
        system_read_at(spool, (char *)bytes->items + bytes->count, facts.size, 0) == (int64_t)facts.size;
    bytes->count += is_read ? facts.size : 0;
    return is_read;
}
