/* What the program needs of files and of its process. system/posix.c and system/windows.c ask the system.
 * Paths are in UTF-8, with forward slashes. What fails sets errno, which is EBUSY for a file that another
 * program has open. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>

enum { PATH_SIZE = 4096 };

/* ---- The process ---- */

/* Makes the standard streams binary, and the arguments UTF-8 with their wildcards expanded. */
void system_begin(int *argc, char ***argv);

/* Gives a path that a user typed forward slashes, in place. */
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
    uint64_t size, device, number; /* the last two tell it from any other file */
    size_t links;                  /* its names; 0 once it is removed */
    bool is_for_all;               /* a folder in which anyone can leave a file */
    struct timespec times[2];      /* of its last access and change */
};

/* False if there is no such file. */
bool system_facts(const char *path, struct file_facts *facts);
bool system_may_write(const char *path);

/* As strcmp, but 0 for names that the file system takes for one. */
int system_compare_names(const char *first, const char *second);

/* The absolute path of a file that exists, without links. It is to be freed. */
char *system_resolve(const char *path);

bool system_make_folder(const char *path);
/* A file, or an empty folder. */
void system_remove(const char *path);

/* Calls `visit` with each name in a folder, until it gives false. False if the folder cannot be read. */
bool system_list(const char *folder, bool (*visit)(void *user, const char *name), void *user);

/* A shared log is read, and appended to by several processes. A link is not followed to it. */
enum opening { OPEN_TO_READ, OPEN_TO_WRITE, OPEN_TO_APPEND, OPEN_SHARED_LOG, CREATE_SHARED_LOG };
FILE *system_open(const char *path, enum opening opening);

/* A nameless file to write and read, among the temporary ones. */
FILE *system_open_spool(void);

/* ---- Open files ---- */

bool system_facts_of(FILE *file, struct file_facts *facts);

/* These pass by the stream's buffer, and leave its place alone. They give the bytes done, or -1. */
int64_t system_read_at(FILE *file, void *data, size_t size, uint64_t place);
int64_t system_write_at(FILE *file, const void *data, size_t size, uint64_t place);
/* The same at the end of a shared log, and on to the disk. */
bool system_append(FILE *log, const void *data, size_t size);

/* Its first bytes as memory, of which only the pages that are read are loaded. Release it with
 * platform_unmap. */
void *system_map(FILE *file, size_t size);

/* A path by which a library can open a spool again, or null. */
const char *system_spool_path(FILE *spool, char path[PATH_SIZE]);

/* Locks on numbers under 2^62 + 16, which keep out only those who ask for them too. False if another process
 * is in the way. A file system without locks lets all pass. */
enum lock { LOCK_NONE, LOCK_SHARED, LOCK_ALONE };
bool system_lock(FILE *file, uint64_t number, enum lock lock);
bool system_is_locked_by_others(FILE *file, uint64_t number);

/* ---- A draft: a file that gets its name when it is whole ---- */

struct draft {
    FILE *file;       /* which can be read back too */
    bool is_nameless; /* or else it is the part file */
    char path[PATH_SIZE], part[PATH_SIZE + 32];
};

/* Set the two paths first. A part file that a killed run has left is used again. */
bool draft_open(struct draft *draft);
/* Gives it the access rights of the file at its path. False if that has attributes which cannot be copied. */
bool draft_inherit(const struct draft *draft);
bool draft_set_times(const struct draft *draft, const struct timespec times[2]);
/* Waits until it is on the disk. */
bool draft_sync(const struct draft *draft);
/* In one step, so that the path always leads to a whole file. */
bool draft_take_name(const struct draft *draft);

/* Lets the disk start on what has been written, where the system can. */
void system_start_writing(FILE *file);
