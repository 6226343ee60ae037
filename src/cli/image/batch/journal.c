#include "cli/image/batch/journal.h"

#include "base/stats.h"
#include "cli/console.h"
#include "io/path.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define JOURNAL_NAME ".thsmooth-journal"

/* The bytes of the journal that runs lock: one to read or write it, one that all share while they last, and
 * one for each picture. */
enum { LOCK_FILE, LOCK_PRESENT, LOCK_PICTURES };

enum { WORDS_A_READ = 4096, WAIT_MICROSECONDS = 20000 };

static ths_status fail_on(const char *path, const char *deed, ths_error *error)
{
    return FAIL(error, THS_ERROR_SYSTEM, "%s: cannot be %s: %s", path, deed, strerror(errno));
}

/* False if another run is in the way. A file system without locks lets all pass. */
static bool set_lock(FILE *file, off_t byte, short type)
{
    struct flock lock = {.l_type = type, .l_start = byte, .l_len = 1};
    return fcntl(fileno(file), F_OFD_SETLK, &lock) == 0 || (errno != EAGAIN && errno != EACCES);
}

static bool others_are_present(FILE *file)
{
    struct flock lock = {.l_type = F_WRLCK, .l_start = LOCK_PRESENT, .l_len = 1};
    return fcntl(fileno(file), F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

static ths_status wait_for_lock(FILE *file, off_t byte, ths_error *error)
{
    while (!set_lock(file, byte, F_WRLCK)) {
        if (console_interrupted())
            return FAIL(error, THS_ERROR_CANCELLED, "cancelled");
        usleep(WAIT_MICROSECONDS);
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
    if (!records_read(&journal->records, journal->file, (struct record_source){0}))
        return FAIL_MEMORY(error);
    return ferror(journal->file) ? fail_on(journal->path, "read", error) : THS_OK;
}

static void unlock(struct journal *journal)
{
    set_lock(journal->file, LOCK_FILE, F_UNLCK);
    pthread_mutex_unlock(&journal->mutex);
}

/* The first line end closes any line that was left short. The line is read back with the next lock. */
static ths_status append(const struct journal *journal, const char *line, ths_error *error)
{
    int fd = fileno(journal->file);
    off_t read_so_far = lseek(fd, 0, SEEK_CUR);
    bool is_kept = dprintf(fd, "\n%s", line) == (int)strlen(line) + 1 && (fsync(fd) == 0 || errno == EINVAL);
    ths_status status = is_kept ? THS_OK : fail_on(journal->path, "written", error);
    lseek(fd, read_so_far, SEEK_SET);
    return status;
}

/* The outermost folder with a journal, as a length of `folder`. Anyone can leave a file in a sticky one. */
static size_t find_home(const char *folder)
{
    for (size_t length = 1; folder[length]; length++) {
        char path[PATH_MAX];
        struct stat facts;
        snprintf(path, sizeof path, "%.*s", (int)length, folder);
        if (folder[length] != '/' || stat(path, &facts) != 0 || facts.st_mode & S_ISVTX)
            continue;
        snprintf(path, sizeof path, "%.*s/" JOURNAL_NAME, (int)length, folder);
        if (access(path, W_OK) == 0)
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
        snprintf(journal->path, PATH_MAX, "%.*s/" JOURNAL_NAME, (int)home, resolved);
        snprintf(journal->below, PATH_MAX, "%s/", resolved + home + 1);
    } else {
        snprintf(journal->path, PATH_MAX, "%s%s" JOURNAL_NAME, folder, *path_name(folder) ? "/" : "");
    }
    free(resolved);
    return THS_OK;
}

/* Leaves the file null if there is none, or if the last run removed it before this one was present. */
static ths_status join(struct journal *journal, bool creates, ths_error *error)
{
    int fd = open(journal->path, O_RDWR | O_APPEND | O_NOFOLLOW | O_CLOEXEC | (creates ? O_CREAT : 0), 0666);
    if (fd < 0)
        return !creates && errno == ENOENT ? THS_OK : fail_on(journal->path, "opened", error);
    FILE *file = fdopen(fd, "r");
    if (!file) {
        close(fd);
        return FAIL_MEMORY(error);
    }
    struct stat facts;
    ths_status status = wait_for_lock(file, LOCK_FILE, error);
    if (status != THS_OK || (fstat(fd, &facts) == 0 && facts.st_nlink == 0)) {
        fclose(file);
        return status;
    }
    journal->file = file;
    set_lock(file, LOCK_PRESENT, F_RDLCK);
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

static void name_from_home(const struct journal *journal, const char *name, char whole[PATH_MAX])
{
    snprintf(stpcpy(whole, journal->below), PATH_MAX - strlen(journal->below), "%s", name);
}

/* Keeps `path`, which is null if memory ran out. */
static ths_status take_over(struct journal *journal, char *path, const char *below, ths_error *error)
{
    if (!path || !list_append(&journal->older, &path, 1, sizeof path)) {
        free(path);
        return FAIL_MEMORY(error);
    }
    FILE *file = fopen(path, "re");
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

/* Version 1 ended the name of a shard's journal in -K-of-N. */
static ths_status take_over_folder(struct journal *journal, const char *below, ths_error *error)
{
    char folder[2 * PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s%s", (int)(path_name(journal->path) - journal->path), journal->path,
             below);
    DIR *entries = opendir(folder);
    ths_status status = THS_OK;
    for (const struct dirent *entry; entries && status == THS_OK && (entry = readdir(entries));) {
        bool is_journal = strncmp(entry->d_name, JOURNAL_NAME, strlen(JOURNAL_NAME)) == 0;
        bool is_own = !*below && strcmp(entry->d_name, JOURNAL_NAME) == 0;
        if (is_journal && !is_own)
            status = take_over(journal, path_join(folder, entry->d_name, ""), below, error);
    }
    if (entries)
        closedir(entries);
    return status;
}

ths_status journal_look_up(struct journal *journal, const char *name, bool *is_known, ths_error *error)
{
    char whole[PATH_MAX], below[PATH_MAX];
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

static bool hash_content(int fd, uint64_t *hash)
{
    *hash = 0;
    for (off_t place = 0;;) {
        uint64_t words[WORDS_A_READ] = {0};
        ssize_t bytes = pread(fd, words, sizeof words, place);
        if (bytes <= 0)
            return bytes == 0;
        for (size_t i = 0; i * sizeof *words < (size_t)bytes; i++)
            *hash = random_bits(&(uint64_t){*hash ^ words[i]});
        place += bytes;
    }
}

/* A file that does not exist yet has the content 0. */
static ths_status hash_file(const char *path, uint64_t *hash, ths_error *error)
{
    *hash = 0;
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return errno == ENOENT ? THS_OK : fail_on(path, "opened", error);
    ths_status status = hash_content(fd, hash) ? THS_OK : fail_on(path, "read", error);
    close(fd);
    return status;
}

static off_t lock_byte_of(const struct claim *claim)
{
    return LOCK_PICTURES + (off_t)(claim->record.name >> 2);
}

ths_status journal_claim(struct journal *journal, const char *path, const char *name, struct claim *claim,
                         ths_error *error)
{
    char whole[PATH_MAX];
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
    if (!hash_content(fileno(result), &self->record.result))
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
        set_lock(claim->journal->file, lock_byte_of(claim), F_UNLCK);
}

bool journal_shows_done(const struct journal *journal, const char *path, const char *name)
{
    uint64_t content;
    return hash_file(path, &content, NULL) == THS_OK && records_show_done(&journal->records, name, content);
}

/* Whether a run has since begun a journal above this one, and will take it over. */
static bool is_awaited(const struct journal *journal)
{
    char *folder = path_folder(journal->path), *resolved = folder ? path_resolve(folder) : NULL;
    bool is_below_another = !resolved || resolved[find_home(resolved)];
    free(folder);
    free(resolved);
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
            unlink(path);
        free(path);
    }
    if (journal->file) {
        if (goes)
            unlink(journal->path);
        pthread_mutex_unlock(&journal->mutex);
        fclose(journal->file); /* which lifts all locks at once */
    }
    list_free(&journal->older);
    records_free(&journal->records);
    return !goes;
}
