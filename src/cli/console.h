/* The console shows messages and progress on standard error, and notices Ctrl-C. Any thread may use it. */
#pragma once

#include "base/warnings.h"
#include "cli/settings.h"

enum tone { TONE_ERROR, TONE_WARNING, TONE_NOTE, TONE_DETAIL };

void console_open(const struct common_settings *settings);

/* The library names a setting in backticks. This copies `message`, with `effort=best` spelled as --effort
 * best. */
void spell_as_options(const char *message, char *text, size_t size);

/* Prints a line, if --quiet and --verbose allow its tone. Control characters become '?'. */
void console_say(enum tone tone, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Prints and clears a file's warnings. */
void console_warn(const char *path, struct warnings *warnings);

/* Draws a bar with the time left, on a terminal and once the job has taken a while. */
void console_progress(const char *label, double done);

/* Returns the settings' limits, with a callback that cancels after Ctrl-C and draws the bar unless `label` is
 * null. */
ths_control console_control(const struct common_settings *settings, const char *label);

bool console_interrupted(void);

/* Removes the bar. After Ctrl-C, ends the process by that signal. */
void console_close(void);
