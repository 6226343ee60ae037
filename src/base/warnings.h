/* What went less than well with one file, collected for the caller to show. */
#pragma once

/* A zeroed struct is empty. */
struct warnings {
    char text[2048];  /* Each line ends in a newline. */
    char losses[600]; /* These lines name what the input holds and the output lacks. */
};

/* Adds a line, unless it is there already or there is no room. */
void warnings_add(struct warnings *warnings, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Adds a line that tells of a loss. A loss keeps the output from replacing its input. */
void warnings_add_loss(struct warnings *warnings, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
