/* getopt_long would accept abbreviations, which every new option could break. */
#include "cli/options/parse.h"

#include "base/job.h"
#include "base/platform.h"
#include "base/util.h"
#include "cli/options/value.h"
#include "io/system.h"

#include <string.h>

#define ANY_COMMAND (~0U)

static bool is_option(const char *word)
{
    return word[0] == '-' && word[1];
}

static bool is_long(const char *word)
{
    return strncmp(word, "--", 2) == 0;
}

static bool is_negation(const char *word)
{
    return strncmp(word, "--no-", 5) == 0;
}

/* Finds the row for a word such as "--mu=3" or "--no-relative", among the options of `commands`. */
static const struct option *find_long(const char *word, unsigned commands)
{
    const char *name = word + strlen(is_negation(word) ? "--no-" : "--");
    size_t length = strcspn(name, "=");
    bool is_american = length == strlen("colors") && strncmp(name, "colors", length) == 0;
    for (const struct option *option = option_table(); option->commands; option++) {
        bool named = option->name && (is_american ? strcmp(option->name, "colours") == 0
                                                  : strlen(option->name) == length &&
                                                        strncmp(option->name, name, length) == 0);
        bool negation_fits = !is_negation(word) || (option_is_negatable(option) && !name[length]);
        if (named && negation_fits && option->commands & commands)
            return option;
    }
    return NULL;
}

static const struct option *find_short(char letter, unsigned commands)
{
    for (const struct option *option = option_table(); option->commands; option++)
        if (option->letter == letter && option->commands & commands)
            return option;
    return NULL;
}

/* Tells whether the word after an option, or after a bundle of short ones, is its value. */
static bool takes_next_word(const char *word)
{
    if (is_long(word)) {
        const struct option *option = find_long(word, ANY_COMMAND);
        return option && option_needs_value(option) && !strchr(word, '=');
    }
    for (const char *letter = word + 1; *letter; letter++) {
        const struct option *option = find_short(*letter, ANY_COMMAND);
        if (option && option_needs_value(option))
            return !letter[1];
    }
    return false;
}

/* The command is the first operand. Returns its index in argv, or 0 for pictures. */
static int find_command(int argc, char **argv, enum command *command)
{
    int i = 1;
    while (i < argc && is_option(argv[i]) && strcmp(argv[i], "--") != 0)
        i += takes_next_word(argv[i]) ? 2 : 1;
    for (*command = COMMAND_COUNT - 1; *command > COMMAND_IMAGE; --*command)
        if (i < argc && strcmp(argv[i], command_table[*command].word) == 0)
            return i;
    return 0;
}

/* `elsewhere` is the option that another command has under this name, or null. */
static ths_status fail_unknown(enum command command, const char *word, const struct option *elsewhere,
                               ths_error *error)
{
    if (!elsewhere)
        return FAIL_USAGE(error, "unknown option %s", word);
    if (command == COMMAND_SWEEP && elsewhere->setting)
        return FAIL_USAGE(error,
                          "sweep chooses the presets and settings that it compares, so leave out %s; to try "
                          "just that, type 'thsmooth IN OUT' with it",
                          word);
    return FAIL_USAGE(error, "%s is an option of another command", word);
}

/* Warns if this takes the place of another value that was given for the option. */
static ths_status set_value(struct settings *settings, const struct option *option, const char *text,
                            ths_error *error)
{
    char before[SYNOPSIS_SIZE] = "", after[SYNOPSIS_SIZE] = "";
    option_spell(settings, option, before, sizeof before);
    TRY(option_set(settings, option, text, error));
    option_spell(settings, option, after, sizeof after);
    if (option->commands & IN_RECIPE && *before && strcmp(before, after) != 0)
        warnings_add(&settings->warnings, "%s does nothing, since%s follows it", before + 1, after);
    return THS_OK;
}

static ths_status set_from_next(struct settings *settings, const struct option *option, const char *next,
                                ths_error *error)
{
    return next && !is_long(next) ? set_value(settings, option, next, error)
                                  : option_lacks_value(option, error);
}

/* `next` is the word after `word`, or null. */
static ths_status parse_long(struct settings *settings, const char *word, const char *next, ths_error *error)
{
    const struct option *option = find_long(word, 1U << settings->command);
    const char *equals = strchr(word, '=');
    if (!option)
        return fail_unknown(settings->command, word, find_long(word, ANY_COMMAND), error);
    if (equals)
        return set_value(settings, option, equals + 1, error);
    if (option_needs_value(option))
        return set_from_next(settings, option, next, error);
    option_set_bare(settings, option, !is_negation(word));
    return THS_OK;
}

/* In a bundle such as -rqo DIR, an option that needs a value takes the rest of the word, or else the next
 * one. */
static ths_status parse_bundle(struct settings *settings, const char *word, const char *next,
                               ths_error *error)
{
    for (const char *letter = word + 1; *letter; letter++) {
        const struct option *option = find_short(*letter, 1U << settings->command);
        if (!option)
            return fail_unknown(settings->command, word, find_short(*letter, ANY_COMMAND), error);
        if (option_needs_value(option))
            return letter[1] ? option_set(settings, option, letter + 1, error)
                             : set_from_next(settings, option, next, error);
        option_set_bare(settings, option, true);
    }
    return THS_OK;
}

/* A limit on address space is a hard one, so it also caps what --max-memory asks for. */
static void fill_in_limits(struct common_settings *common)
{
    if (!common->threads) {
        int cores = platform_cores();
        common->threads = (size_t)MIN(cores, MAX_THREADS);
    }
    size_t room = platform_address_room();
    common->max_memory = common->max_memory ? MIN(common->max_memory, room) : platform_memory() / 4 * 3;
}

ths_status settings_parse(struct settings *settings, int argc, char **argv, ths_error *error)
{
    TRY(settings_init(settings, error));
    int command_place = find_command(argc, argv, &settings->command);
    bool options_ended = false;
    for (int i = 1; i < argc; i++) {
        const char *word = argv[i];
        if (!options_ended && strcmp(word, "--") == 0) {
            options_ended = true;
        } else if (!options_ended && is_option(word)) {
            TRY((is_long(word) ? parse_long : parse_bundle)(settings, word, argv[i + 1], error));
            i += takes_next_word(word);
        } else if (i != command_place) {
            system_take_path(argv[i]);
            if (!list_append(&settings->common.operands, &word, 1, sizeof word))
                return FAIL_MEMORY(error);
        }
    }
    const ths_signal_options *signal = &settings->signal.options;
    if (signal->mu > 0 && signal->alpha > 0 && signal->lambda > 0)
        return FAIL_USAGE(error, "give at most two of --mu, --alpha and --lambda: lambda = 2 / (alpha mu^2)");
    fill_in_limits(&settings->common);
    for (const struct option *option = option_table(); option->commands; option++)
        if (option->commands & IN_RECIPE)
            option_spell(settings, option, settings->recipe, sizeof settings->recipe);
    return THS_OK;
}
