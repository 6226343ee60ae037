/* The parser, the help, the manual page and the completions all read this table. */
#pragma once

#include "cli/settings.h"

/* The kinds of value are ordered by how much follows the option's name. The TYPE_ macros give each one's
 * type. */
enum value {
    VALUE_NONE,
    VALUE_TOGGLE,   /* The option is --NAME or --no-NAME. */
    VALUE_EXTENT,   /* --NAME means the last of its words, --no-NAME the first, and --NAME=WORD any. */
    VALUE_STRENGTH, /* --NAME means 1, --no-NAME 0, and --NAME=X any number. */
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

/* This bit in option.commands marks an option that shapes the written picture, and so belongs to the
 * recipe. */
enum { IN_RECIPE = 1 << COMMAND_COUNT };

/* A row without a name is a heading. */
struct option {
    unsigned commands; /* Each enum command has a bit. */
    const char *name;
    /* The help shows this as the value. If it is null, the help shows the option's words, if any. */
    const char *argument;
    const char *help;
    enum value value;
    size_t offset; /* The field lies at this offset in struct settings. */
    double low, high;
    char letter;
    /* The option's words are a list that ends with null, or a function that gives null past the last. */
    const char *const *words;
    const char *(*word)(int index);

    const char *group;          /* If this is set, the row stands for this group of the library's settings. */
    const ths_setting *setting; /* The option comes from this setting of the library, and then has no offset
                                   unless it names a file. */
};

struct command_help {
    const char *word; /* This is empty for pictures. */
    const char *usage[3], *summary;
    const char *examples[6];
};

/* Returns all options, with the library's settings among them. A row for no command ends the table. */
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

/* Returns null past the last word, and for an option without words. */
const char *option_word(const struct option *option, int index);

enum { SYNOPSIS_SIZE = 160, HELP_SIZE = 400 };

/* Spells the option's help, with the default that the library declares. */
void option_help(const struct option *option, char help[HELP_SIZE]);

/* Returns the help for one of the option's words, or null. */
const char *option_word_help(const struct option *option, int index);

/* Spells the placeholder for the option's value: "DIR", or "fast|normal|best". */
void option_argument(const struct option *option, char argument[SYNOPSIS_SIZE]);

/* Spells the option as the help shows it: "-o, --output DIR". */
void option_synopsis(const struct option *option, char synopsis[SYNOPSIS_SIZE]);
