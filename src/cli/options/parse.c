/* From the command line's words to settings. getopt_long would accept abbreviations, which every new option
 * could break. */
#include "base/util.h"
#include "cli/options/table.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static void *field_of(struct settings *settings, const struct option *option)
{
    return (char *)settings + option->offset;
}

static void clear_settings(struct settings *settings)
{
    *settings = (struct settings){.range = {NAN, NAN}};
    for (const struct option *option = option_table; option->commands; option++)
        if (option->value == VALUE_SWITCH || option->value == VALUE_CHOICE)
            *(int *)field_of(settings, option) = -1;
        else if (option->value >= VALUE_STRENGTH && option->value <= VALUE_BYTES)
            *(double *)field_of(settings, option) = NAN;
}

/* K, M, G and T count in 1024s, and may be followed by B or iB. */
static double take_unit(const char **text)
{
    static const char units[] = "KMGT";
    const char *unit = **text ? strchr(units, toupper((unsigned char)**text)) : NULL;
    if (!unit)
        return 1;
    *text += 1 + strspn(*text + 1, "iBb");
    return pow(1024, (double)(unit - units + 1));
}

static ths_status parse_number(const struct option *option, const char *text, double *number,
                               ths_error *error)
{
    const char *end;
    *number = strtod(text, (char **)&end);
    bool parsed = end != text;
    if (option->value == VALUE_BYTES)
        *number *= take_unit(&end);
    bool whole = option->value == VALUE_WHOLE;
    if (parsed && !*end && *number >= option->low && *number <= option->high &&
        (!whole || *number == floor(*number)))
        return THS_OK;
    if (option->value == VALUE_BYTES)
        return FAIL_USAGE(error, "--%s needs a size such as 500M, not '%s'", option->name, text);
    return FAIL_USAGE(error, "--%s needs a %snumber from %g to %g, not '%s'%s", option->name,
                      whole ? "whole " : "", option->low, option->high, text,
                      *end == ',' ? "; write a decimal point" : "");
}

static ths_status parse_choice(const struct option *option, const char *text, int *choice, ths_error *error)
{
    const char *word = option->argument;
    for (*choice = 0; *word; ++*choice) {
        size_t length = strcspn(word, "|");
        if (strlen(text) == length && strncmp(word, text, length) == 0)
            return THS_OK;
        word += length + (word[length] == '|');
    }
    return FAIL_USAGE(error, "--%s needs one of %s, not '%s'", option->name, option->argument, text);
}

static bool parse_pair(const char *text, char separator, double *first, double *second)
{
    char *middle, *end;
    *first = strtod(text, &middle);
    if (middle == text || *middle != separator)
        return false;
    *second = strtod(middle + 1, &end);
    return end > middle + 1 && !*end && isfinite(*second - *first);
}

static ths_status parse_interval(const char *text, struct interval *range, ths_error *error)
{
    *range = (struct interval){0, 0};
    if (strcmp(text, "auto") == 0 ||
        (parse_pair(text, ':', &range->low, &range->high) && range->low < range->high))
        return THS_OK;
    return FAIL_USAGE(error, "--range needs 'auto', or LO:HI with LO under HI such as 0:4095, not '%s'",
                      text);
}

static ths_status parse_shard(const char *text, struct shard *shard, ths_error *error)
{
    double index, count;
    if (!parse_pair(text, '/', &index, &count) || index != floor(index) || count != floor(count) ||
        index < 1 || index > count || count > 1e9)
        return FAIL_USAGE(error, "--shard needs K/N with K from 1 to N, such as 2/8, not '%s'", text);
    *shard = (struct shard){(size_t)index, (size_t)count};
    return THS_OK;
}

static ths_status set_value(struct settings *settings, const struct option *option, const char *text,
                            ths_error *error)
{
    void *field = field_of(settings, option);
    switch (option->value) {
    case VALUE_NONE:
    case VALUE_SWITCH:
        return FAIL_USAGE(error, "--%s takes no value", option->name);
    case VALUE_CHOICE:
        return parse_choice(option, text, field, error);
    case VALUE_TEXT:
    case VALUE_PATH:
        *(const char **)field = text;
        return *text ? THS_OK : FAIL_USAGE(error, "--%s needs a value: %s", option->name, option->argument);
    case VALUE_TEXTS:
        return list_append(field, &text, 1, sizeof text) ? THS_OK : FAIL_MEMORY(error);
    case VALUE_INTERVAL:
        return parse_interval(text, field, error);
    case VALUE_SHARD:
        return parse_shard(text, field, error);
    default:
        return parse_number(option, text, field, error);
    }
}

static void set_flag(struct settings *settings, const struct option *option, bool on)
{
    void *field = field_of(settings, option);
    if (option->value == VALUE_NONE)
        *(bool *)field = true;
    else if (option->value == VALUE_SWITCH)
        *(int *)field = on;
    else
        *(double *)field = on;
}

static bool is_negation(const char *word)
{
    return strncmp(word, "--no-", 5) == 0;
}

/* The row for a word such as "-o", "--mu=3" or "--no-relative", among those of some commands. */
static const struct option *find_option(const char *word, unsigned commands)
{
    const char *name = word + (is_negation(word) ? 5 : 2);
    size_t length = strcspn(name, "=");
    for (const struct option *option = option_table; option->commands; option++) {
        bool negatable = option->value == VALUE_SWITCH || option->value == VALUE_STRENGTH;
        if (!option->name || !(option->commands & commands) ||
            (is_negation(word) && (!negatable || name[length])))
            continue;
        if (word[1] == '-' ? strlen(option->name) == length && strncmp(option->name, name, length) == 0
                           : word[1] == option->letter && !word[2])
            return option;
    }
    return NULL;
}

static bool is_option(const char *word)
{
    return word[0] == '-' && word[1];
}

/* The command is the first operand. Gives its place, or 0 for pictures. */
static int find_command(int argc, char **argv, enum command *command)
{
    int i = 1;
    for (; i < argc && is_option(argv[i]) && strcmp(argv[i], "--") != 0; i++) {
        const struct option *option = find_option(argv[i], ~0U);
        i += option && option_needs_value(option) && !strchr(argv[i], '=');
    }
    for (*command = COMMAND_COUNT - 1; *command > COMMAND_IMAGE; --*command)
        if (i < argc && strcmp(argv[i], command_table[*command].word) == 0)
            return i;
    return 0;
}

/* Takes words[0], and words[1] if that is its value. */
static ths_status parse_option(struct settings *settings, char **words, int *taken, ths_error *error)
{
    const struct option *option = find_option(words[0], 1U << settings->command);
    const char *equals = strchr(words[0], '=');
    if (!option)
        return FAIL_USAGE(
            error, find_option(words[0], ~0U) ? "%s is an option of another command" : "unknown option %s",
            words[0]);
    if (equals)
        return set_value(settings, option, equals + 1, error);
    if (!option_needs_value(option)) {
        set_flag(settings, option, !is_negation(words[0]));
        return THS_OK;
    }
    ++*taken;
    bool has_value = words[1] && strncmp(words[1], "--", 2) != 0;
    return has_value ? set_value(settings, option, words[1], error)
                     : FAIL_USAGE(error, "--%s needs a value: %s", option->name, option->argument);
}

ths_status settings_parse(struct settings *settings, int argc, char **argv, ths_error *error)
{
    clear_settings(settings);
    int command_place = find_command(argc, argv, &settings->command);
    bool options_ended = false;
    for (int i = 1; i < argc; i++) {
        if (!options_ended && strcmp(argv[i], "--") == 0)
            options_ended = true;
        else if (!options_ended && is_option(argv[i]))
            TRY(parse_option(settings, argv + i, &i, error));
        else if (i != command_place && !list_append(&settings->operands, argv + i, 1, sizeof *argv))
            return FAIL_MEMORY(error);
    }
    if (!isnan(settings->mu + settings->alpha + settings->lambda))
        return FAIL_USAGE(error, "give at most two of --mu, --alpha and --lambda: lambda = 2 / (alpha mu^2)");
    return THS_OK;
}
