/* The one table of commands and options. The parser, the help, the manual page and the completions read it.
 */
#pragma once

#include "cli/settings.h"

enum value {
    VALUE_NONE,     /* bool */
    VALUE_SWITCH,   /* int: 1, or 0 for --no-NAME */
    VALUE_STRENGTH, /* double: 1 unless given as --NAME=X; 0 for --no-NAME */
    VALUE_NUMBER,   /* double */
    VALUE_WHOLE,    /* double */
    VALUE_BYTES,    /* double */
    VALUE_CHOICE,   /* int: the place among the words of `argument` */
    VALUE_TEXT,     /* const char * */
    VALUE_PATH,     /* const char * */
    VALUE_TEXTS,    /* struct list of const char * */
    VALUE_INTERVAL,
    VALUE_SHARD
};

/* A row without a name is a heading. */
struct option {
    unsigned commands; /* a bit for each enum command */
    const char *name, *argument, *help;
    enum value value;
    size_t offset; /* in struct settings */
    double low, high;
    char letter;
};

struct command_help {
    const char *word; /* empty for pictures */
    const char *usage[3], *summary;
    const char *examples[6];
};

/* Ends with a row for no command. */
extern const struct option option_table[];
extern const struct command_help command_table[COMMAND_COUNT];

static inline bool option_serves(const struct option *option, enum command command)
{
    return option->commands >> command & 1;
}

static inline bool option_needs_value(const struct option *option)
{
    return option->value > VALUE_STRENGTH;
}

/* As the help shows it: "-o, --output DIR". */
enum { SYNOPSIS_SIZE = 80 };
void option_synopsis(const struct option *option, char synopsis[SYNOPSIS_SIZE]);
