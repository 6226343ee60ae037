#include "cli/image/batch/journal.h"

#include "base/alloc.h"
#include "base/stats.h"
#include "cli/console.h"
#include "io/path.h"

#include <errno.h>
#include <string.h>

#define JOURNAL_NAME ".thsmooth-journal"

/* Runs lock these bytes of the journal: one to read or write it, one that all share while they last, and one
 * for each picture. */
enum { LOCK_FILE, LOCK_PRESENT, LOCK_PICTURES };

enum { WORDS_A_READ = 4096, WAIT_MILLISECONDS = 20 };

static ths_status fail_on(const char *path, const char *deed, ths_error *error)
{
    return FAIL(error, THS_ERROR_SYSTEM, "%s: cannot be %s: %s", path, deed, path_failure());
}

static bool others_are_present(FILE *file)
{
    return system_is_locked_by_others(file, LOCK_PRESENT);
}

static ths_status wait_for_lock(FILE *file, uint64_t byte, ths_error *error)
{
    while (!system_lock(file, byte, LOCK_ALONE)) {
        if (console_interrupted())
            return FAIL(error, THS_ERROR_CANCELLED, "cancelled");
        system_sleep(WAIT_MILLISECONDS);
    }
    return THS_OK;
}

/* Takes the journal from other threads and runs, and reads what they have added. Call unlock even after a
 * failure. */
static ths_status lock(struct journal *journal, ths_error *error)
{
    pthread_mutex_lock(&journal->mutex);
    TRY(wait_for_lock(journal->file, LOCK_FILE, error));
    clearerr(journal->file);
    fseek(journal->file, 0, SEEK_CUR); /* Some C libraries stay at an old end until a seek. */
    if (!records_read(&journal->records, journal->file, (struct record_source){0}))
        return FAIL_MEMORY(error);
    return ferror(journal->file) ? fail_on(journal->path, "read", error) : THS_OK;
}

static void unlock(struct journal *journal)
{
    system_lock(journal->file, LOCK_FILE, LOCK_NONE);
    pthread_mutex_unlock(&journal->mutex);
}

/* The first line end closes any line that was left short. The line is read back with the next lock. */
static ths_status append(const struct journal *journal, const char *line, ths_error *error)
{
    char text[RECORD_SIZE + 1];
    size_t length = (size_t)snprintf(text, sizeof text, "\n%s", line);
    return system_append(journal->file, text, length) ? THS_OK : fail_on(journal->path, "written", error);
}

/* Returns the length of the prefix of `folder` that names the outermost folder with a journal. Sticky folders
 * are skipped, since anyone can leave a file there. */
static size_t find_home(const char *folder)
{
    for (size_t length = 1; folder[length]; length++) {
        char path[PATH_SIZE];
        struct file_facts facts;
        snprintf(path, sizeof path, "%.*s", (int)length, folder);
        if (folder[length] != '/' || !system_facts(path, &facts) || facts.is_for_all)
            continue;
        snprintf(path, sizeof path, "%.*s/" JOURNAL_NAME, (int)length, folder);
        if (system_may_write(path))
            return length;
    }
    return strlen(folder);
}

static ths_status choose_path(struct journal *journal, const char *folder, ths_error *error)
{
    char *resolved = path_resolve(folder);
    if (!resolved)
        return FAIL_MEMORY(error);
    size_t home = find_home(resolved);
    if (resolved[home]) {
        snprintf(journal->path, PATH_SIZE, "%.*s/" JOURNAL_NAME, (int)home, resolved);
        snprintf(journal->below, PATH_SIZE, "%s/", resolved + home + 1);
    } else {
        snprintf(journal->path, PATH_SIZE, "%s%s" JOURNAL_NAME, folder, *path_name(folder) ? "/" : "");
    }
    alloc_free(resolved);
    return THS_OK;
}

/* Leaves the file null if there is none, or if the last run removed it before this one was present. */
static ths_status join(struct journal *journal, bool creates, ths_error *error)
{
    FILE *file = system_open(journal->path, creates ? CREATE_SHARED_LOG : OPEN_SHARED_LOG);
    if (!file)
        return !creates && errno == ENOENT ? THS_OK : fail_on(journal->path, "opened", error);
    struct file_facts facts;
    ths_status status = wait_for_lock(file, LOCK_FILE, error);
    if (status != THS_OK || (system_facts_of(file, &facts) && facts.links == 0)) {
        fclose(file);
        return status;
    }
    journal->file = file;
    system_lock(file, LOCK_PRESENT, LOCK_SHARED);
    system_lock(file, LOCK_FILE, LOCK_NONE);
    status = lock(journal, error);
    unlock(journal);
    return status;
}

ths_status journal_open(struct journal *journal, const char *folder, const struct settings *settings,
                        bool creates, ths_error *error)
{
    *journal = (struct journal){.settings = settings, .mutex = PTHREAD_MUTEX_INITIALIZER};
    TRY(choose_path(journal, folder, error));
    do
        TRY(join(journal, creates, error));
    while (creates && !journal->file);
    return THS_OK;
}

static void name_from_home(const struct journal *journal, const char *name, char whole[PATH_SIZE])
{
    size_t length = strlen(journal->below);
    snprintf((char *)memcpy(whole, journal->below, length) + length, PATH_SIZE - length, "%s", name);
}

/* Takes ownership of `path`, which is null if memory ran out. */
static ths_status take_over(struct journal *journal, char *path, const char *below, ths_error *error)
{
    if (!path || !list_append(&journal->older, &path, 1, sizeof path)) {
        alloc_free(path);
        return FAIL_MEMORY(error);
    }
    FILE *file = system_open(path, OPEN_TO_READ);
    if (!file)
        return errno == ENOENT ? THS_OK : fail_on(path, "opened", error);
    ths_status status = THS_OK;
    if (others_are_present(file))
        status = FAIL(error, THS_ERROR_DATA,
                      "%s: another run is replacing the files of this folder; wait for it", path);
    else if (!records_read(&journal->records, file,
                           (struct record_source){(int)journal->older.count, path_hash(below)}))
        status = FAIL_MEMORY(error);
    fclose(file);
    return status;
}

struct taking_over {
    struct journal *journal;
    const char *folder, *below;
    ths_error *error;
    ths_status status;
};

/* Version 1 ended the name of a shard's journal in -K-of-N. */
static bool take_over_entry(void *taking_over, const char *name)
{
    struct taking_over *self = taking_over;
    bool is_journal = strncmp(name, JOURNAL_NAME, strlen(JOURNAL_NAME)) == 0;
    bool is_own = !*self->below && strcmp(name, JOURNAL_NAME) == 0;
    if (is_journal && !is_own)
        self->status = take_over(self->journal, path_join(self->folder, name, ""), self->below, self->error);
    return self->status == THS_OK;
}

static ths_status take_over_folder(struct journal *journal, const char *below, ths_error *error)
{
    char folder[2 * PATH_SIZE];
    snprintf(folder, sizeof folder, "%.*s%s", (int)(path_name(journal->path) - journal->path), journal->path,
             below);
    struct taking_over taking_over = {journal, folder, below, error, THS_OK};
    system_list(folder, take_over_entry, &taking_over);
    return taking_over.status;
}

ths_status journal_look_up(struct journal *journal, const char *name, bool *is_known, ths_error *error)
{
    char whole[PATH_SIZE], below[PATH_SIZE];
    name_from_home(journal, name, whole);
    for (size_t length = 0; whole[length]; length++) {
        bool ends_folder = !length || whole[length - 1] == '/';
        bool is_visited = *journal->visited && strncmp(whole, journal->visited, length) == 0;
        if (!ends_folder || is_visited)
            continue;
        snprintf(below, sizeof below, "%.*s", (int)length, whole);
        TRY(take_over_folder(journal, below, error));
    }
    memcpy(journal->visited, whole, strlen(whole) + 1);
    *is_known |= records_about(&journal->records, whole) != NULL;
    return THS_OK;
}

static ths_status check_recipe(const struct journal *journal, bool resumes, bool takes_folder,
                               ths_error *error)
{
    const struct records *records = &journal->records;
    const char *own = journal->settings->recipe;
    const struct recipe *other = records_recipe(records, own, true);
    const char *words = other && *other->words ? other->words : " the default settings";
    bool joins_other_look = records->shard_count && records->last_recipe != path_hash(own);
    if (takes_folder && joins_other_look && others_are_present(journal->file))
        return FAIL(error, THS_ERROR_DATA,
                    "%s: another run is replacing these files with other settings; leave them to it",
                    journal->path);
    if (other && resumes && !records_recipe(records, own, false))
        return FAIL(error, THS_ERROR_DATA,
                    "%s: some of these files are already smoothed, with%s; give the same settings to finish "
                    "the rest, or "
                    "remove the journal to smooth all of them again",
                    journal->path, words);
    if (other)
        console_say(TONE_WARNING, "%s: some files were smoothed with other settings, and stay so:%s",
                    journal->path, words);
    if (records->has_version_1 && resumes)
        console_say(TONE_WARNING, "%s: release 0.2 began this folder, and did not note its settings",
                    journal->path);
    return THS_OK;
}

ths_status journal_begin(struct journal *journal, bool resumes, bool takes_folder, ths_error *error)
{
    char line[RECORD_SIZE];
    record_spell_run(line, journal->settings->batch.shard, journal->settings->recipe);
    ths_status status = lock(journal, error);
    if (status == THS_OK)
        status = check_recipe(journal, resumes, takes_folder, error);
    if (status == THS_OK)
        status = append(journal, line, error);
    unlock(journal);
    return status;
}

static bool hash_content(FILE *file, uint64_t *hash)
{
    *hash = 0;
    for (uint64_t place = 0;;) {
        uint64_t words[WORDS_A_READ] = {0};
        int64_t bytes = system_read_at(file, words, sizeof words, place);
        if (bytes <= 0)
            return bytes == 0;
        for (size_t i = 0; i * sizeof *words < (size_t)bytes; i++)
            *hash = random_bits(&(uint64_t){*hash ^ words[i]});
        place += (uint64_t)bytes;
    }
}

/* A file that does not exist yet has the content 0. */
static ths_status hash_file(const char *path, uint64_t *hash, ths_error *error)
{
    *hash = 0;
    FILE *file = system_open(path, OPEN_TO_READ);
    if (!file)
        return errno == ENOENT ? THS_OK : fail_on(path, "opened", error);
    ths_status status = hash_content(file, hash) ? THS_OK : fail_on(path, "read", error);
    fclose(file);
    return status;
}

static uint64_t lock_byte_of(const struct claim *claim)
{
    return LOCK_PICTURES + (claim->record.name >> 2);
}

ths_status journal_claim(struct journal *journal, const char *path, const char *name, struct claim *claim,
                         ths_error *error)
{
    char whole[PATH_SIZE];
    name_from_home(journal, name, whole);
    *claim = (struct claim){
        journal, .record = {.name = path_hash(whole), .recipe = path_hash(journal->settings->recipe)}};
    TRY(wait_for_lock(journal->file, lock_byte_of(claim), error));
    TRY(hash_file(path, &claim->record.original, error));
    ths_status status = lock(journal, error);
    claim->is_done =
        claim->record.original && records_show_done(&journal->records, whole, claim->record.original);
    unlock(journal);
    return status;
}

ths_status claim_record(void *claim, FILE *result, ths_error *error)
{
    struct claim *self = claim;
    if (!hash_content(result, &self->record.result))
        return fail_on("the result", "read back", error);
    char line[RECORD_SIZE];
    record_spell_done(line, self->record);
    ths_status status = lock(self->journal, error);
    if (status == THS_OK)
        status = append(self->journal, line, error);
    unlock(self->journal);
    return status;
}

void claim_release(const struct claim *claim)
{
    if (claim->journal)
        system_lock(claim->journal->file, lock_byte_of(claim), LOCK_NONE);
}

bool journal_shows_done(const struct journal *journal, const char *path, const char *name)
{
    uint64_t content;
    return hash_file(path, &content, NULL) == THS_OK && records_show_done(&journal->records, name, content);
}

/* Tells whether a run has since begun a journal above this one, and will take this one over. */
static bool is_awaited(const struct journal *journal)
{
    char *folder = path_folder(journal->path), *resolved = folder ? path_resolve(folder) : NULL;
    bool is_below_another = !resolved || resolved[find_home(resolved)];
    alloc_free(folder);
    alloc_free(resolved);
    return is_below_another;
}

static bool may_go(struct journal *journal, bool (*is_finished)(void *user), void *user)
{
    const struct records *records = &journal->records;
    if (others_are_present(journal->file) || !records_round_is_full(records))
        return false;
    bool is_empty = !records->by_name && !journal->older.count;
    return is_empty || (is_finished && !*journal->below && !is_awaited(journal) && is_finished(user));
}

bool journal_close(struct journal *journal, bool (*is_finished)(void *user), void *user)
{
    bool goes = !journal->file || (lock(journal, NULL) == THS_OK && may_go(journal, is_finished, user));
    for (size_t i = 0; i < journal->older.count; i++) {
        char *path = ((char **)journal->older.items)[i];
        if (goes)
            system_remove(path);
        alloc_free(path);
    }
    if (journal->file) {
        if (goes)
            system_remove(journal->path);
        pthread_mutex_unlock(&journal->mutex);
        fclose(journal->file); /* Closing lifts all locks at once. */
    }
    list_free(&journal->older);
    records_free(&journal->records);
    return !goes;
}
