/* An entry is a line of two hexadecimal hashes: of the file's name, and of its content. A later entry
 * outranks an earlier one, and a content of 0 withdraws it. */
#include "cli/image/journal.h"

#include "base/stats.h"
#include "io/path.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { HASH_DIGITS = 16, ENTRY_LENGTH = 2 * HASH_DIGITS + 1, WORDS_A_READ = 4096, WITHDRAWN = 0 };

struct entry {
    uint64_t name, content;
    size_t line;
};

static int compare_names(const void *first, const void *second)
{
    const struct entry *a = first, *b = second;
    return (a->name > b->name) - (a->name < b->name);
}

static int compare_names_then_newest(const void *first, const void *second)
{
    const struct entry *a = first, *b = second;
    return a->name != b->name ? compare_names(a, b) : (a->line < b->line) - (a->line > b->line);
}

static void keep_newest(struct list *list)
{
    struct entry *entries = list->items;
    size_t kept = 0;
    if (list->count)
        qsort(entries, list->count, sizeof *entries, compare_names_then_newest);
    for (size_t i = 0; i < list->count; i++)
        if (kept == 0 || entries[kept - 1].name != entries[i].name)
            entries[kept++] = entries[i];
    list->count = kept;
}

/* A line that a power cut left short is no entry. Its file was not touched yet. */
static bool read_entries(struct journal *journal, FILE *file)
{
    for (char line[2 * ENTRY_LENGTH]; fgets(line, sizeof line, file);) {
        if (strcspn(line, "\n") != ENTRY_LENGTH)
            continue;
        struct entry entry = {strtoull(line, NULL, 16), strtoull(line + HASH_DIGITS, NULL, 16),
                              journal->earlier.count};
        if (!list_append(&journal->earlier, &entry, 1, sizeof entry))
            return false;
    }
    keep_newest(&journal->earlier);
    return true;
}

ths_status journal_open(struct journal *journal, const char *folder, struct shard shard, ths_error *error)
{
    *journal = (struct journal){0};
    snprintf(journal->path, sizeof journal->path,
             shard.count ? "%s/.thsmooth-journal-%zu-of-%zu" : "%s/.thsmooth-journal", folder, shard.index,
             shard.count);
    FILE *file = fopen(journal->path, "re");
    if (!file && (errno == ENOENT || errno == ENOTDIR))
        return THS_OK;
    if (!file)
        return FAIL(error, THS_ERROR_SYSTEM, "%s: cannot be opened: %s", journal->path, strerror(errno));
    bool whole = read_entries(journal, file);
    fclose(file);
    return whole ? THS_OK : FAIL_MEMORY(error);
}

static ths_status hash_content(const char *path, uint64_t *hash, ths_error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return FAIL(error, THS_ERROR_SYSTEM, "%s: cannot be opened: %s", path, strerror(errno));
    *hash = 0;
    for (size_t bytes = 1; bytes > 0;) {
        uint64_t words[WORDS_A_READ] = {0};
        bytes = fread(words, 1, sizeof words, file);
        for (size_t i = 0; i * sizeof *words < bytes; i++)
            *hash = random_bits(&(uint64_t){*hash ^ words[i]});
    }
    bool failed = ferror(file);
    fclose(file);
    return failed ? FAIL(error, THS_ERROR_SYSTEM, "%s: cannot be read", path) : THS_OK;
}

/* One write that appends is not mixed with another thread's. Its first line end closes any line that was left
 * short. */
static ths_status append(const struct journal *journal, struct entry entry, ths_error *error)
{
    char line[ENTRY_LENGTH + 2];
    snprintf(line, sizeof line, "\n%016" PRIx64 " %016" PRIx64, entry.name, entry.content);
    int fd = open(journal->path, O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0666);
    bool kept = fd >= 0 && write(fd, line, strlen(line)) == (ssize_t)strlen(line) &&
                (fsync(fd) == 0 || errno == EINVAL);
    ths_status status =
        kept ? THS_OK
             : FAIL(error, THS_ERROR_SYSTEM, "%s: cannot be written: %s", journal->path, strerror(errno));
    if (fd >= 0)
        close(fd);
    return status;
}

ths_status journal_claim(const struct journal *journal, const char *path, const char *name, bool *replaced,
                         ths_error *error)
{
    struct entry now = {.name = path_hash(name)};
    TRY(hash_content(path, &now.content, error));
    const struct list *earlier = &journal->earlier;
    const struct entry *noted =
        earlier->count ? bsearch(&now, earlier->items, earlier->count, sizeof now, compare_names) : NULL;
    bool is_claimed = noted && noted->content != WITHDRAWN;
    *replaced = is_claimed && noted->content != now.content;
    return is_claimed ? THS_OK : append(journal, now, error);
}

void journal_withdraw(const struct journal *journal, const char *name)
{
    append(journal, (struct entry){.name = path_hash(name), .content = WITHDRAWN}, NULL);
}

void journal_close(struct journal *journal, bool complete)
{
    if (complete)
        unlink(journal->path);
    list_free(&journal->earlier);
}
