/* What went less than well with one file, collected for the caller to show. */
#pragma once

/* Lines, each ending in a newline. Zero it to start. */
struct warnings {
    char text[2048];
};

/* Adds a line, unless it is there already or there is no room. */
void warnings_add(struct warnings *warnings, const char *format, ...) __attribute__((format(printf, 2, 3)));
