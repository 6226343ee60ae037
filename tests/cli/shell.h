/* Runs the program as a user would: from a shell, in a fresh folder that holds in.png. */
#pragma once

#include "support/pictures.h"

#include <criterion/criterion.h>
#include <jansson.h>

void enter_folder(void);
void leave_folder(void);

/* The exit status of a bash command. What it printed to standard error is in `messages`. */
int shell(const char *command);
extern char messages[8192];

/* The command must exit with `status`, and print `words`. */
void expect(int status, const char *words, const char *command);

static inline void run(const char *command)
{
    expect(0, "", command);
}

void save_image(const char *path, const ths_image *image);
ths_image load_image(const char *path);

/* The first object in a file. It lasts until the next call. */
json_t *load_report(const char *path);
double report_value(const char *path, const char *key);
