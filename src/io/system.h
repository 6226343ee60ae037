/* The program's calls to the operating system. system/ has them for POSIX and for Windows. Paths are in
 * UTF-8, with forward slashes. A failure sets errno, which is EBUSY if another program has the file open. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>

enum { PATH_SIZE = 4096 };

/* ---- The process ---- */

/* Makes the standard streams binary, and the arguments UTF-8 with their wildcards expanded. */
void system_begin(int *argc, char ***argv);

/* Turns Windows's backslashes into forward slashes, in place. */
void system_take_path(char *path);

void system_set_variable(const char *name, const char *value);
void system_sleep(int milliseconds);
bool system_is_terminal(FILE *stream);

/* The first Ctrl-C, or request to stop, calls `handler`, and a second one kills. */
void system_catch_stops(void (*handler)(int signal));

/* Drops what waits in a stream's buffer, where the system can. */
void system_drop_buffered(FILE *stream);

/* ---- Files by their names ---- */

struct file_facts {
    enum { FILE_PLAIN, FILE_FOLDER, FILE_STREAM } kind;
    uint64_t size, device, number; /* The device and the number identify the file. */
    size_t links;                  /* The file has this many names, and 0 once it is removed. */
    bool is_for_all;               /* The folder is sticky, as /tmp is. */
    struct timespec times[2];      /* These are the times of the last access and modification. */
};

/* Returns false if there is no such file. */
bool system_facts(const char *path, struct file_facts *facts);
bool system_may_write(const char *path);

/* Compares as strcmp does, but ignores case where the file system does. */
int system_compare_names(const char *first, const char *second);

/* Returns an existing file's absolute path, without links. The caller frees it. */
char *system_resolve(const char *path);

bool system_make_folder(const char *path);
/* Removes a file or an empty folder. */
void system_remove(const char *path);

/* Calls `visit` with each name in a folder until it returns false. Fails if the folder cannot be read. */
bool system_list(const char *folder, bool (*visit)(void *user, const char *name), void *user);

/* Several processes read a shared log and append to it. It is never opened through a symbolic link. */
enum opening { OPEN_TO_READ, OPEN_TO_WRITE, OPEN_TO_APPEND, OPEN_SHARED_LOG, CREATE_SHARED_LOG };
FILE *system_open(const char *path, enum opening opening);

/* Opens a spool, which is a temporary file to write and read back. Closing it deletes it. */
FILE *system_open_spool(void);

/* ---- Open files ---- */

bool system_facts_of(FILE *file, struct file_facts *facts);

/* These bypass the stream's buffer, and keep its position. They return the bytes transferred, or -1. */
int64_t system_read_at(FILE *file, void *data, size_t size, uint64_t place);
int64_t system_write_at(FILE *file, const void *data, size_t size, uint64_t place);
/* Appends to a shared log, keeps its position, and waits for the disk. */
bool system_append(FILE *log, const void *data, size_t size);

/* Maps the file's first `size` bytes for reading. Release them with platform_unmap. */
void *system_map(FILE *file, size_t size);

/* Returns a path by which a library can open a spool again, or null. */
const char *system_spool_path(FILE *spool, char path[PATH_SIZE]);

/* Sets an advisory lock on a number under 2^62 + 16. Returns false if another process holds a conflicting
 * one. On a file system without locks, every call succeeds. */
enum lock { LOCK_NONE, LOCK_SHARED, LOCK_ALONE };
bool system_lock(FILE *file, uint64_t number, enum lock lock);
bool system_is_locked_by_others(FILE *file, uint64_t number);

/* ---- A draft: a file that gets its name when it is whole ---- */

struct draft {
    FILE *file;       /* The file can be read back too. */
    bool is_nameless; /* Otherwise the file is at `part`. */
    char path[PATH_SIZE], part[PATH_SIZE + 32];
};

/* The caller sets `path` and `part` first. A part file that a killed run has left is reused. */
bool draft_open(struct draft *draft);
/* Copies the access rights of the file at `path`. Returns false if some of its attributes are left behind. */
bool draft_inherit(const struct draft *draft);
bool draft_set_times(const struct draft *draft, const struct timespec times[2]);
/* Waits until the draft is on the disk. */
bool draft_sync(const struct draft *draft);
/* Renames the draft atomically, so that `path` always leads to a whole file. */
bool draft_take_name(const struct draft *draft);

/* Lets the disk start on what has been written, where the system can. */
void system_start_writing(FILE *file);
