/* The one table of commands and options. The parser, the help, the manual page and the completions read it.
 */
#pragma once

#include "cli/settings.h"

/* In the order of how much follows the option's name. The macros below give each one's type. */
enum value {
    VALUE_NONE,
    VALUE_TOGGLE,   /* --NAME or --no-NAME */
    VALUE_EXTENT,   /* the last of its words unless given as --NAME=WORD; the first for --no-NAME */
    VALUE_STRENGTH, /* 1 unless given as --NAME=X; 0 for --no-NAME */
    VALUE_NUMBER,
    VALUE_AMOUNT,
    VALUE_ESTIMABLE,
    VALUE_WHOLE,
    VALUE_WHOLE_AMOUNT,
    VALUE_BYTES,
    VALUE_CHOICE,
    VALUE_TEXT,
    VALUE_PATH,
    VALUE_TEXTS,
    VALUE_INTERVAL,
    VALUE_COLOUR,
    VALUE_SIZE_LIMIT,
    VALUE_SHARD
};

#define TYPE_NONE bool
#define TYPE_TOGGLE struct toggle
#define TYPE_COLOUR struct colour
#define TYPE_NUMBER double
#define TYPE_ESTIMABLE struct estimable
#define TYPE_WHOLE size_t
#define TYPE_WHOLE_AMOUNT struct amount
#define TYPE_BYTES size_t
#define TYPE_CHOICE struct choice
#define TYPE_TEXT const char *
#define TYPE_PATH const char *
#define TYPE_TEXTS struct list
#define TYPE_INTERVAL struct interval
#define TYPE_SIZE_LIMIT struct size_limit
#define TYPE_SHARD struct shard

/* Among an option's commands: it shapes the picture that is written, and so belongs to the recipe. */
enum { IN_RECIPE = 1 << COMMAND_COUNT };

/* A row without a name is a heading. */
struct option {
    unsigned commands; /* a bit for each enum command */
    const char *name;
    const char *argument; /* as the help shows it; null for none, and to show the option's words */
    const char *help;
    enum value value;
    size_t offset; /* in struct settings */
    double low, high;
    char letter;
    /* The words that it takes: a list that ends with null, or a function that gives null past the last. */
    const char *const *words;
    const char *(*word)(int index);

    const char *group; /* if not null, the row stands for this group of the library's settings */
    const ths_setting
        *setting; /* of an option that comes from there, and so has no offset unless it names a file */
};

struct command_help {
    const char *word; /* empty for pictures */
    const char *usage[3], *summary;
    const char *examples[6];
};

/* All options, with the library's settings among them. It ends with a row for no command. */
const struct option *option_table(void);

extern const struct command_help command_table[COMMAND_COUNT];

static inline bool option_serves(const struct option *option, enum command command)
{
    return option->commands >> command & 1;
}

static inline bool option_needs_value(const struct option *option)
{
    return option->value > VALUE_STRENGTH;
}

static inline bool option_is_negatable(const struct option *option)
{
    return option->value != VALUE_NONE && !option_needs_value(option);
}

/* Null past the last, and for an option without words. */
const char *option_word(const struct option *option, int index);

enum { SYNOPSIS_SIZE = 160, HELP_SIZE = 400 };

/* Its help, with the default that the library declares. */
void option_help(const struct option *option, char help[HELP_SIZE]);

/* What one of its words is for; null if that is not told. */
const char *option_word_help(const struct option *option, int index);

/* What stands for its value: "DIR", or "fast|normal|best". */
void option_argument(const struct option *option, char argument[SYNOPSIS_SIZE]);

/* As the help shows it: "-o, --output DIR". */
void option_synopsis(const struct option *option, char synopsis[SYNOPSIS_SIZE]);
