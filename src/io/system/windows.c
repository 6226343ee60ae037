#include "base/alloc.h"
#include "base/util.h"
#include "io/system.h"

#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

/* shellapi.h needs the types of windows.h. */
#include <shellapi.h>

#define SHARE_ALL (FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE)

/* A lock also keeps others from reading its bytes, so the locked bytes lie far past any file's end. */
#define FIRST_LOCKED_BYTE (1ULL << 61)

/* Windows counts time in ticks of 100 ns from 1601. */
#define TICKS_A_SECOND 10000000LL
#define SECONDS_BEFORE_1970 11644473600LL

/* A wide path is in UTF-16, with backslashes. */
struct wide_path {
    wchar_t text[PATH_SIZE + 64];
};

/* Sets errno from Windows's last error, and returns false. */
static bool fail(void)
{
    static const struct {
        DWORD error;
        int number;
    } meanings[] = {{ERROR_FILE_NOT_FOUND, ENOENT},
                    {ERROR_PATH_NOT_FOUND, ENOENT},
                    {ERROR_INVALID_NAME, EINVAL},
                    {ERROR_ACCESS_DENIED, EACCES},
                    {ERROR_WRITE_PROTECT, EROFS},
                    {ERROR_SHARING_VIOLATION, EBUSY},
                    {ERROR_LOCK_VIOLATION, EBUSY},
                    {ERROR_DISK_FULL, ENOSPC},
                    {ERROR_ALREADY_EXISTS, EEXIST},
                    {ERROR_NOT_ENOUGH_MEMORY, ENOMEM},
                    {ERROR_FILENAME_EXCED_RANGE, ENAMETOOLONG}};
    DWORD error = GetLastError();
    errno = EIO;
    for (size_t i = 0; i < COUNT(meanings); i++)
        errno = meanings[i].error == error ? meanings[i].number : errno;
    return false;
}

/* A path of over 260 characters must be absolute, and start with \\?\. A device such as NUL has a prefix of
 * its own. */
static struct wide_path wide_path(const char *path)
{
    wchar_t given[PATH_SIZE], full[PATH_SIZE] = L"";
    struct wide_path wide = {L""};
    if (!MultiByteToWideChar(CP_UTF8, 0, path, -1, given, PATH_SIZE) ||
        GetFullPathNameW(given, PATH_SIZE, full, NULL) >= PATH_SIZE || !*full)
        return wide;
    bool is_remote = wcsncmp(full, L"\\\\", 2) == 0,
         has_prefix = is_remote && (full[2] == L'?' || full[2] == L'.');
    wcscpy(wide.text, has_prefix ? L"" : is_remote ? L"\\\\?\\UNC" : L"\\\\?\\");
    wcscat(wide.text, full + (is_remote && !has_prefix));
    return wide;
}

static bool narrow(const wchar_t *wide, char text[PATH_SIZE])
{
    return WideCharToMultiByte(CP_UTF8, 0, wide, -1, text, PATH_SIZE, NULL, NULL) > 0;
}

static HANDLE handle_of(FILE *file)
{
    return (HANDLE)_get_osfhandle(_fileno(file)); /* NOLINT(performance-no-int-to-ptr) */
}

/* ---- The process ---- */

static void add_argument(struct list *all, const char *folder, size_t length, const char *name)
{
    char *word = alloc_zeroed(length + strlen(name) + 1, 1);
    if (!word || !list_append(all, &word, 1, sizeof word))
        exit(EXIT_FAILURE);
    strcpy((char *)memcpy(word, folder, length) + length, name);
}

/* cmd.exe leaves wildcards to the program. A pattern that matches nothing stays as it is. */
static void add_matches(struct list *all, const char *word)
{
    size_t before = all->count, folder = strlen(word);
    while (folder > 0 && !strchr("/\\:", word[folder - 1]))
        folder--;
    WIN32_FIND_DATAW found;
    HANDLE search = word[0] != '-' && strpbrk(word + folder, "*?")
                        ? FindFirstFileW(wide_path(word).text, &found)
                        : INVALID_HANDLE_VALUE;
    for (bool has_more = search != INVALID_HANDLE_VALUE; has_more; has_more = FindNextFileW(search, &found)) {
        char name[PATH_SIZE];
        if (found.cFileName[0] != L'.' && narrow(found.cFileName, name))
            add_argument(all, word, folder, name);
    }
    if (search != INVALID_HANDLE_VALUE)
        FindClose(search);
    if (all->count == before)
        add_argument(all, "", 0, word);
}

static UINT old_code_page;

static void restore_code_page(void)
{
    SetConsoleOutputCP(old_code_page);
}

/* Lets the console show UTF-8, and the escape sequences of the progress bar. */
static void prepare_console(void)
{
    DWORD mode;
    if (!GetConsoleMode(handle_of(stderr), &mode))
        return;
    SetConsoleMode(handle_of(stderr), mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
    old_code_page = GetConsoleOutputCP();
    SetConsoleOutputCP(CP_UTF8);
    atexit(restore_code_page);
}

void system_begin(int *argc, char ***argv)
{
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
    prepare_console();
    int count = 0;
    wchar_t **words = CommandLineToArgvW(GetCommandLineW(), &count);
    struct list all = {0};
    for (int i = 0; i < count; i++) {
        char word[PATH_SIZE] = "";
        add_matches(&all, narrow(words[i], word) ? word : "");
    }
    LocalFree(words);
    if (!list_append(&all, &(char *){NULL}, 1, sizeof(char *)))
        exit(EXIT_FAILURE);
    *argc = (int)all.count - 1;
    *argv = all.items;
}

void system_take_path(char *path)
{
    for (; (path = strchr(path, '\\')); path++)
        *path = '/';
}

void system_set_variable(const char *name, const char *value)
{
    _putenv_s(name, value);
}

void system_sleep(int milliseconds)
{
    Sleep((DWORD)milliseconds);
}

bool system_is_terminal(FILE *stream)
{
    return GetConsoleMode(handle_of(stream), &(DWORD){0});
}

void system_catch_stops(void (*handler)(int signal))
{
    signal(SIGINT, handler);
    signal(SIGBREAK, handler);
}

void system_drop_buffered(FILE *stream)
{
    (void)stream;
}

/* ---- Files by their names ---- */

static HANDLE open_handle(const char *path, DWORD access, DWORD sharing, DWORD creation, DWORD flags)
{
    HANDLE handle = CreateFileW(wide_path(path).text, access, sharing, NULL, creation, flags, NULL);
    if (handle == INVALID_HANDLE_VALUE)
        fail();
    return handle;
}

/* Opens a file or folder without access to its data, so that no other program can be in the way. */
static HANDLE open_to_ask(const char *path)
{
    return open_handle(path, 0, SHARE_ALL, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS);
}

static struct timespec time_from(FILETIME time)
{
    long long ticks = (long long)time.dwHighDateTime << 32 | time.dwLowDateTime;
    return (struct timespec){ticks / TICKS_A_SECOND - SECONDS_BEFORE_1970,
                             (long)(ticks % TICKS_A_SECOND * 100)};
}

static FILETIME time_to(struct timespec time)
{
    long long ticks = (time.tv_sec + SECONDS_BEFORE_1970) * TICKS_A_SECOND + time.tv_nsec / 100;
    return (FILETIME){(DWORD)ticks, (DWORD)(ticks >> 32)};
}

static bool take_facts(HANDLE handle, struct file_facts *facts)
{
    BY_HANDLE_FILE_INFORMATION found;
    *facts = (struct file_facts){.kind = FILE_STREAM, .links = 1};
    if (GetFileType(handle) != FILE_TYPE_DISK)
        return handle != INVALID_HANDLE_VALUE;
    if (!GetFileInformationByHandle(handle, &found))
        return fail();
    *facts =
        (struct file_facts){found.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY ? FILE_FOLDER : FILE_PLAIN,
                            (uint64_t)found.nFileSizeHigh << 32 | found.nFileSizeLow,
                            found.dwVolumeSerialNumber,
                            (uint64_t)found.nFileIndexHigh << 32 | found.nFileIndexLow,
                            found.nNumberOfLinks,
                            .times = {time_from(found.ftLastAccessTime), time_from(found.ftLastWriteTime)}};
    return true;
}

bool system_facts(const char *path, struct file_facts *facts)
{
    HANDLE handle = open_to_ask(path);
    if (handle == INVALID_HANDLE_VALUE)
        return false;
    bool is_found = take_facts(handle, facts);
    CloseHandle(handle);
    return is_found;
}

bool system_facts_of(FILE *file, struct file_facts *facts)
{
    return take_facts(handle_of(file), facts);
}

/* The answer is also no if another program would keep the file from being replaced. */
bool system_may_write(const char *path)
{
    HANDLE handle = open_handle(path, GENERIC_WRITE | DELETE, SHARE_ALL, OPEN_EXISTING, 0);
    return handle != INVALID_HANDLE_VALUE && CloseHandle(handle);
}

int system_compare_names(const char *first, const char *second)
{
    wchar_t one[PATH_SIZE] = L"", other[PATH_SIZE] = L"";
    MultiByteToWideChar(CP_UTF8, 0, first, -1, one, PATH_SIZE - 1);
    MultiByteToWideChar(CP_UTF8, 0, second, -1, other, PATH_SIZE - 1);
    return CompareStringOrdinal(one, -1, other, -1, TRUE) - CSTR_EQUAL;
}

char *system_resolve(const char *path)
{
    wchar_t final[PATH_SIZE];
    char text[PATH_SIZE];
    HANDLE handle = open_to_ask(path);
    if (handle == INVALID_HANDLE_VALUE)
        return NULL;
    DWORD length = GetFinalPathNameByHandleW(handle, final, PATH_SIZE, 0);
    CloseHandle(handle);
    /* Some virtual drives cannot tell a final path. */
    if (!narrow(length > 0 && length < PATH_SIZE ? final : wide_path(path).text, text))
        return NULL;
    system_take_path(text);
    bool is_remote = strncmp(text, "//?/UNC/", strlen("//?/UNC/")) == 0;
    if (is_remote)
        text[strlen("//?/UN")] = '/';
    return strdup(text + (is_remote ? strlen("//?/UN") : strlen("//?/")));
}

bool system_make_folder(const char *path)
{
    return CreateDirectoryW(wide_path(path).text, NULL) || fail();
}

void system_remove(const char *path)
{
    if (!DeleteFileW(wide_path(path).text))
        RemoveDirectoryW(wide_path(path).text);
}

bool system_list(const char *folder, bool (*visit)(void *user, const char *name), void *user)
{
    char name[PATH_SIZE];
    snprintf(name, sizeof name, "%s/*", *folder ? folder : ".");
    WIN32_FIND_DATAW found;
    HANDLE search = FindFirstFileW(wide_path(name).text, &found);
    if (search == INVALID_HANDLE_VALUE)
        return fail();
    while ((!narrow(found.cFileName, name) || visit(user, name)) && FindNextFileW(search, &found))
        continue;
    FindClose(search);
    return true;
}

/* A failure closes the handle. */
static FILE *stream_on(HANDLE handle, const char *mode)
{
    if (handle == INVALID_HANDLE_VALUE)
        return NULL;
    int fd = _open_osfhandle((intptr_t)handle, _O_BINARY | (*mode == 'a' ? _O_APPEND : 0));
    FILE *file = fd < 0 ? NULL : _fdopen(fd, mode);
    if (fd < 0)
        CloseHandle(handle);
    else if (!file)
        _close(fd);
    return file;
}

FILE *system_open(const char *path, enum opening opening)
{
    static const struct {
        DWORD access, creation;
        const char *mode;
    } ways[] = {[OPEN_TO_READ] = {GENERIC_READ, OPEN_EXISTING, "rb"},
                [OPEN_TO_WRITE] = {GENERIC_WRITE, CREATE_ALWAYS, "wb"},
                [OPEN_TO_APPEND] = {GENERIC_WRITE, OPEN_ALWAYS, "ab"},
                [OPEN_SHARED_LOG] = {GENERIC_READ | GENERIC_WRITE, OPEN_EXISTING, "rb"},
                [CREATE_SHARED_LOG] = {GENERIC_READ | GENERIC_WRITE, OPEN_ALWAYS, "rb"}};
    DWORD flags = opening >= OPEN_SHARED_LOG ? FILE_FLAG_OPEN_REPARSE_POINT : 0;
    return stream_on(open_handle(path, ways[opening].access, SHARE_ALL, ways[opening].creation, flags),
                     ways[opening].mode);
}

FILE *system_open_spool(void)
{
    wchar_t folder[MAX_PATH + 1], path[MAX_PATH];
    if (!GetTempPathW(COUNT(folder), folder) || !GetTempFileNameW(folder, L"ths", 0, path))
        return NULL;
    return stream_on(CreateFileW(path, GENERIC_READ | GENERIC_WRITE, SHARE_ALL, NULL, CREATE_ALWAYS,
                                 FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE, NULL),
                     "w+b");
}

/* ---- Open files ---- */

static OVERLAPPED at(uint64_t place)
{
    OVERLAPPED overlapped = {0};
    overlapped.Offset = (DWORD)place;
    overlapped.OffsetHigh = (DWORD)(place >> 32);
    return overlapped;
}

/* Windows moves the handle's position even when given an offset, so the position is restored. */
static int64_t transfer(FILE *file, void *data, size_t size, uint64_t place, bool writes)
{
    HANDLE handle = handle_of(file);
    LARGE_INTEGER own = {0};
    OVERLAPPED where = at(place);
    DWORD wanted = (DWORD)MIN(size, 1U << 30), done = 0;
    SetFilePointerEx(handle, own, &own, FILE_CURRENT);
    bool is_done = writes ? WriteFile(handle, data, wanted, &done, &where)
                          : ReadFile(handle, data, wanted, &done, &where);
    is_done = is_done || GetLastError() == ERROR_HANDLE_EOF || fail();
    SetFilePointerEx(handle, own, NULL, FILE_BEGIN);
    return is_done ? (int64_t)done : -1;
}

int64_t system_read_at(FILE *file, void *data, size_t size, uint64_t place)
{
    return transfer(file, data, size, place, false);
}

int64_t system_write_at(FILE *file, const void *data, size_t size, uint64_t place)
{
    return transfer(file, (void *)data, size, place, true);
}

/* The largest offset stands for the file's end. */
bool system_append(FILE *log, const void *data, size_t size)
{
    return system_write_at(log, data, size, UINT64_MAX) == (int64_t)size &&
           (FlushFileBuffers(handle_of(log)) || fail());
}

void *system_map(FILE *file, size_t size)
{
    HANDLE mapping = CreateFileMappingW(handle_of(file), NULL, PAGE_READONLY, 0, 0, NULL);
    void *bytes = mapping ? MapViewOfFile(mapping, FILE_MAP_READ, 0, 0, size) : NULL;
    CloseHandle(mapping);
    return bytes;
}

/* A file that is deleted on closing can be opened again only with FILE_SHARE_DELETE. */
/* NOLINTNEXTLINE(readability-non-const-parameter): POSIX fills it */
const char *system_spool_path(FILE *spool, char path[PATH_SIZE])
{
    (void)spool, (void)path;
    return NULL;
}

bool system_lock(FILE *file, uint64_t number, enum lock lock)
{
    OVERLAPPED byte = at(FIRST_LOCKED_BYTE + number);
    if (lock == LOCK_NONE)
        return UnlockFileEx(handle_of(file), 0, 1, 0, &byte);
    DWORD flags = LOCKFILE_FAIL_IMMEDIATELY | (lock == LOCK_ALONE ? LOCKFILE_EXCLUSIVE_LOCK : 0);
    return LockFileEx(handle_of(file), flags, 0, 1, 0, &byte) ||
           (GetLastError() != ERROR_LOCK_VIOLATION && GetLastError() != ERROR_IO_PENDING);
}

/* Windows cannot query a lock, so this tries to take it. The file's own shared lock is released meanwhile. */
bool system_is_locked_by_others(FILE *file, uint64_t number)
{
    bool was_held = system_lock(file, number, LOCK_NONE), is_free = system_lock(file, number, LOCK_ALONE);
    if (is_free)
        system_lock(file, number, LOCK_NONE);
    if (was_held)
        system_lock(file, number, LOCK_SHARED);
    return !is_free;
}

/* ---- Drafts ---- */

bool draft_open(struct draft *draft)
{
    HANDLE handle =
        open_handle(draft->part, GENERIC_READ | GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_DELETE,
                    CREATE_ALWAYS, FILE_FLAG_OPEN_REPARSE_POINT);
    return (draft->file = stream_on(handle, "w+b"));
}

/* Looks for NTFS's alternate data streams. The one that records a download's origin does not count. */
static bool has_further_streams(const char *path)
{
    WIN32_FIND_STREAM_DATA found;
    HANDLE search = FindFirstStreamW(wide_path(path).text, FindStreamInfoStandard, &found, 0);
    bool has_any = false;
    for (bool has_more = search != INVALID_HANDLE_VALUE; has_more; has_more = FindNextStreamW(search, &found))
        has_any |= wcscmp(found.cStreamName, L"::$DATA") != 0 &&
                   wcscmp(found.cStreamName, L":Zone.Identifier:$DATA") != 0;
    if (search != INVALID_HANDLE_VALUE)
        FindClose(search);
    return has_any;
}

bool draft_inherit(const struct draft *draft)
{
    enum { MOST_BYTES = 1 << 16 };
    void *rights = alloc_zeroed(MOST_BYTES, 1);
    if (rights && GetFileSecurityW(wide_path(draft->path).text, DACL_SECURITY_INFORMATION, rights, MOST_BYTES,
                                   &(DWORD){0}))
        SetFileSecurityW(wide_path(draft->part).text, DACL_SECURITY_INFORMATION, rights);
    alloc_free(rights);
    return !has_further_streams(draft->path);
}

bool draft_set_times(const struct draft *draft, const struct timespec times[2])
{
    FILETIME access = time_to(times[0]), change = time_to(times[1]);
    return SetFileTime(handle_of(draft->file), NULL, &access, &change) || fail();
}

bool draft_sync(const struct draft *draft)
{
    return FlushFileBuffers(handle_of(draft->file)) || fail();
}

/* A virus scanner or an indexer may hold the old file for a moment, so this tries for half a second, a time
 * set by judgement. Access was checked before, so a refusal now means that the file is open. */
bool draft_take_name(const struct draft *draft)
{
    enum { TRIES = 10, PAUSE_MILLISECONDS = 50 };
    for (int try = 0; try < TRIES; try++) {
        if (MoveFileExW(wide_path(draft->part).text, wide_path(draft->path).text,
                        MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH))
            return true;
        fail();
        if (errno != EACCES && errno != EBUSY)
            return false;
        Sleep(PAUSE_MILLISECONDS);
    }
    errno = EBUSY;
    return false;
}

void system_start_writing(FILE *file)
{
    (void)file;
}
