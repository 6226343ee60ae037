#include "io/system/extras.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* NOLINTNEXTLINE(readability-non-const-parameter): Windows changes them */
void system_begin(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    signal(SIGXFSZ, SIG_IGN); /* A write past the limit on file size then fails, as on a full disk. */
}

/* NOLINTNEXTLINE(readability-non-const-parameter): Windows changes it */
void system_take_path(char *path)
{
    (void)path;
}

void system_set_variable(const char *name, const char *value)
{
    setenv(name, value, 1);
}

void system_sleep(int milliseconds)
{
    nanosleep(&(struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000L}, NULL);
}

bool system_is_terminal(FILE *stream)
{
    return isatty(fileno(stream));
}

/* A signal that the parent ignores, as nohup does, stays ignored. */
void system_catch_stops(void (*handler)(int signal))
{
    static const int stops[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < sizeof stops / sizeof *stops; i++) {
        struct sigaction action;
        if (sigaction(stops[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaction(stops[i], &(struct sigaction){.sa_handler = handler, .sa_flags = (int)SA_RESETHAND},
                      NULL);
    }
}

static bool take_facts(const struct stat *found, struct file_facts *facts)
{
    *facts = (struct file_facts){S_ISREG(found->st_mode)   ? FILE_PLAIN
                                 : S_ISDIR(found->st_mode) ? FILE_FOLDER
                                                           : FILE_STREAM,
                                 (uint64_t)found->st_size,
                                 (uint64_t)found->st_dev,
                                 found->st_ino,
                                 found->st_nlink,
                                 found->st_mode & S_ISVTX,
                                 {found->st_atim, found->st_mtim}};
    return true;
}

bool system_facts(const char *path, struct file_facts *facts)
{
    struct stat found;
    return stat(path, &found) == 0 && take_facts(&found, facts);
}

bool system_facts_of(FILE *file, struct file_facts *facts)
{
    struct stat found;
    return fstat(fileno(file), &found) == 0 && take_facts(&found, facts);
}

bool system_may_write(const char *path)
{
    return access(path, W_OK) == 0;
}

char *system_resolve(const char *path)
{
    return realpath(path, NULL);
}

bool system_make_folder(const char *path)
{
    return mkdir(path, 0777) == 0;
}

void system_remove(const char *path)
{
    remove(path);
}

bool system_list(const char *folder, bool (*visit)(void *user, const char *name), void *user)
{
    DIR *entries = opendir(folder);
    if (!entries)
        return false;
    for (const struct dirent *entry; (entry = readdir(entries)) && visit(user, entry->d_name);)
        continue;
    closedir(entries);
    return true;
}

/* A failure closes the descriptor. */
static FILE *stream_on(int fd, const char *mode)
{
    FILE *file = fd < 0 ? NULL : fdopen(fd, mode);
    if (fd >= 0 && !file)
        close(fd);
    return file;
}

FILE *system_open(const char *path, enum opening opening)
{
    enum { LOG = O_RDWR | O_APPEND | O_NOFOLLOW };
    static const struct {
        int flags;
        const char *mode;
    } ways[] = {[OPEN_TO_READ] = {O_RDONLY, "rb"},
                [OPEN_TO_WRITE] = {O_WRONLY | O_CREAT | O_TRUNC, "wb"},
                [OPEN_TO_APPEND] = {O_WRONLY | O_CREAT | O_APPEND, "ab"},
                [OPEN_SHARED_LOG] = {LOG, "rb"},
                [CREATE_SHARED_LOG] = {LOG | O_CREAT, "rb"}};
    return stream_on(open(path, ways[opening].flags | O_CLOEXEC, 0666), ways[opening].mode);
}

FILE *system_open_spool(void)
{
    char path[PATH_SIZE];
    snprintf(path, sizeof path, "%s/thsmooth-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : P_tmpdir);
    int fd = mkstemp(path);
    if (fd >= 0)
        unlink(path);
    return stream_on(fd >= 0 ? fd : extras_open_in_memory(), "w+b");
}

int64_t system_read_at(FILE *file, void *data, size_t size, uint64_t place)
{
    return pread(fileno(file), data, size, (off_t)place);
}

int64_t system_write_at(FILE *file, const void *data, size_t size, uint64_t place)
{
    return pwrite(fileno(file), data, size, (off_t)place);
}

static bool reaches_disk(int fd)
{
    return fsync(fd) == 0 || errno == EINVAL;
}

bool system_append(FILE *log, const void *data, size_t size)
{
    int fd = fileno(log);
    off_t read_so_far = lseek(fd, 0, SEEK_CUR);
    bool is_kept = write(fd, data, size) == (ssize_t)size && reaches_disk(fd);
    lseek(fd, read_so_far, SEEK_SET);
    return is_kept;
}

void *system_map(FILE *file, size_t size)
{
    void *bytes = mmap(NULL, size, PROT_READ, MAP_PRIVATE, fileno(file), 0);
    return bytes == MAP_FAILED ? NULL : bytes;
}

const char *system_spool_path(FILE *spool, char path[PATH_SIZE])
{
    snprintf(path, PATH_SIZE, "/dev/fd/%d", fileno(spool));
    return fseek(spool, 0, SEEK_SET) == 0 ? path : NULL;
}

bool system_lock(FILE *file, uint64_t number, enum lock lock)
{
    static const short types[] = {[LOCK_NONE] = F_UNLCK, [LOCK_SHARED] = F_RDLCK, [LOCK_ALONE] = F_WRLCK};
    struct flock range = {.l_type = types[lock], .l_start = (off_t)number, .l_len = 1};
    return fcntl(fileno(file), F_SETLK, &range) == 0 || (errno != EAGAIN && errno != EACCES);
}

bool system_is_locked_by_others(FILE *file, uint64_t number)
{
    struct flock range = {.l_type = F_WRLCK, .l_start = (off_t)number, .l_len = 1};
    return fcntl(fileno(file), F_GETLK, &range) == 0 && range.l_type != F_UNLCK;
}

static int open_part(const char *part)
{
    int fd = open(part, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (fd < 0)
        return fd;
    bool is_taken = flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (!is_taken && ftruncate(fd, 0) == 0)
        return fd;
    close(fd);
    errno = is_taken ? EBUSY : errno;
    return -1;
}

bool draft_open(struct draft *draft)
{
    char folder[PATH_SIZE + 2];
    const char *slash = strrchr(draft->path, '/');
    snprintf(folder, sizeof folder, "%.*s.", slash ? (int)(slash + 1 - draft->path) : 0, draft->path);
    int fd = extras_open_nameless(folder);
    draft->is_nameless = fd >= 0;
    return (draft->file = stream_on(fd >= 0 ? fd : open_part(draft->part), "w+b"));
}

/* Only root can give a file away, and some file systems have no modes: neither is worth failing for. */
static bool inherit_access(int fd, const char *path)
{
    struct stat old;
    if (stat(path, &old) != 0)
        return false;
    bool is_owned = fchown(fd, old.st_uid, old.st_gid) == 0;
    return fchmod(fd, old.st_mode & 0777) == 0 && is_owned;
}

bool draft_inherit(const struct draft *draft)
{
    bool has_attributes = extras_copy_attributes(draft->path, fileno(draft->file));
    inherit_access(fileno(draft->file), draft->path);
    return has_attributes;
}

bool draft_set_times(const struct draft *draft, const struct timespec times[2])
{
    return futimens(fileno(draft->file), times) == 0;
}

bool draft_sync(const struct draft *draft)
{
    return reaches_disk(fileno(draft->file));
}

/* Linking cannot replace a file, so a replacement is linked as the part file and then renamed. */
bool draft_take_name(const struct draft *draft)
{
    if (draft->is_nameless) {
        unlink(draft->part);
        if (extras_link(fileno(draft->file), draft->path))
            return true;
        if (errno != EEXIST || !extras_link(fileno(draft->file), draft->part))
            return false;
    }
    return rename(draft->part, draft->path) == 0;
}
