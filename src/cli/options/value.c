#include "cli/options/value.h"

#include "base/util.h"
#include "io/path.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static void *field_of(struct settings *settings, const struct option *option)
{
    return (char *)settings + option->offset;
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
    bool whole = option->value == VALUE_WHOLE || option->value == VALUE_WHOLE_AMOUNT;
    bool in_range = *number >= option->low && *number <= option->high;
    if (parsed && !*end && in_range && (!whole || *number == floor(*number)))
        return THS_OK;
    if (option->value == VALUE_BYTES)
        return FAIL_USAGE(error, "--%s needs a size such as 500M, not '%s'", option->name, text);
    return FAIL_USAGE(error, "--%s needs a %snumber from %g to %g, not '%s'%s", option->name,
                      whole ? "whole " : "", option->low, option->high, text,
                      *end == ',' ? "; write a decimal point" : "");
}

static ths_status parse_size(const struct option *option, const char *text, size_t *size, ths_error *error)
{
    double number;
    TRY(parse_number(option, text, &number, error));
    *size = size_from(number);
    return THS_OK;
}

static ths_status parse_amount(const struct option *option, const char *text, struct amount *amount,
                               ths_error *error)
{
    amount->given = true;
    return parse_number(option, text, &amount->value, error);
}

static ths_status parse_estimable(const struct option *option, const char *text, struct estimable *number,
                                  ths_error *error)
{
    *number = (struct estimable){.is_auto = strcmp(text, "auto") == 0};
    return number->is_auto ? THS_OK : parse_number(option, text, &number->value, error);
}

static ths_status parse_choice(const struct option *option, const char *text, struct choice *choice,
                               ths_error *error)
{
    for (*choice = (struct choice){.given = true}; option_word(option, choice->index); choice->index++)
        if (strcmp(text, option_word(option, choice->index)) == 0)
            return THS_OK;
    char words[SYNOPSIS_SIZE];
    option_argument(option, words);
    return FAIL_USAGE(error, "--%s needs one of %s, not '%s'", option->name, words, text);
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
    *range = (struct interval){.given = true};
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

static bool is_side(double pixels)
{
    return pixels >= 1 && pixels <= 2e9 && pixels == floor(pixels);
}

static ths_status parse_size_limit(const char *text, struct size_limit *limit, ths_error *error)
{
    char *end;
    double first = strtod(text, &end), second = first;
    if (strcmp(end, "%") == 0 && first > 0 && first <= 100) {
        *limit = (struct size_limit){.percent = first};
        return THS_OK;
    }
    bool is_pair = (*end == 'x' || *end == 'X') && parse_pair(text, *end, &first, &second);
    if ((*end && !is_pair) || !is_side(first) || !is_side(second))
        return FAIL_USAGE(
            error, "--resize needs whole pixels such as 1200 or 1920x1080, or a share up to 100%%, not '%s'",
            text);
    *limit = (struct size_limit){.width = first, .height = second};
    return THS_OK;
}

static const char *hex_of_colour(const char *text)
{
    static const char *const names[][2] = {{"white", "fff"},   {"black", "000"}, {"grey", "808080"},
                                           {"gray", "808080"}, {"red", "f00"},   {"green", "008000"},
                                           {"blue", "00f"}};
    for (size_t i = 0; i < COUNT(names); i++)
        if (strcasecmp(text, names[i][0]) == 0)
            return names[i][1];
    return text + (*text == '#');
}

static ths_status parse_colour(const struct option *option, const char *text, struct colour *colour,
                               ths_error *error)
{
    const char *hex = hex_of_colour(text);
    size_t digits = strspn(hex, "0123456789abcdefABCDEF");
    if (hex[digits] || (digits != 3 && digits != 6))
        return FAIL_USAGE(
            error, "--%s needs white, black, grey, red, green, blue, or digits such as '#ffeedd', not '%s'",
            option->name, text);
    unsigned long value = strtoul(hex, NULL, 16), bits = 4 * (unsigned)digits / 3, full = (1UL << bits) - 1;
    *colour = (struct colour){.given = true};
    for (int c = 2; c >= 0; c--, value >>= bits)
        colour->rgb[c] = (double)(value & full) / (double)full;
    return THS_OK;
}

ths_status option_lacks_value(const struct option *option, ths_error *error)
{
    char argument[SYNOPSIS_SIZE];
    option_argument(option, argument);
    return FAIL_USAGE(error, "--%s needs a value: %s", option->name, argument);
}

static bool goes_to_library(const struct option *option)
{
    return option->setting && option->value != VALUE_PATH;
}

static ths_status set_in_library(struct settings *settings, const struct option *option, const char *text,
                                 ths_error *error)
{
    struct choice choice = {0};
    double number = 0;
    TRY(option_word(option, 0) ? parse_choice(option, text, &choice, error)
                               : parse_number(option, text, &number, error));
    return ths_settings_set(settings->look, option->name, choice.given ? choice.index : number, error);
}

ths_status option_set(struct settings *settings, const struct option *option, const char *text,
                      ths_error *error)
{
    void *field = field_of(settings, option);
    if (option->value == VALUE_NONE || option->value == VALUE_TOGGLE)
        return FAIL_USAGE(error, "--%s takes no value", option->name);
    if (goes_to_library(option))
        return set_in_library(settings, option, text, error);
    switch (option->value) {
    case VALUE_ESTIMABLE:
        return parse_estimable(option, text, field, error);
    case VALUE_COLOUR:
        return parse_colour(option, text, field, error);
    case VALUE_CHOICE:
        return parse_choice(option, text, field, error);
    case VALUE_TEXT:
    case VALUE_PATH:
        if (option->value == VALUE_PATH) /* The text is an argument of main, so it may be changed. */
            system_take_path((char *)text);
        *(const char **)field = text;
        return *text ? THS_OK : option_lacks_value(option, error);
    case VALUE_TEXTS:
        return list_append(field, &text, 1, sizeof text) ? THS_OK : FAIL_MEMORY(error);
    case VALUE_INTERVAL:
        return parse_interval(text, field, error);
    case VALUE_SIZE_LIMIT:
        return parse_size_limit(text, field, error);
    case VALUE_SHARD:
        return parse_shard(text, field, error);
    case VALUE_WHOLE:
    case VALUE_BYTES:
        return parse_size(option, text, field, error);
    case VALUE_WHOLE_AMOUNT:
        return parse_amount(option, text, field, error);
    default:
        return parse_number(option, text, field, error);
    }
}

void option_set_bare(struct settings *settings, const struct option *option, bool on)
{
    void *field = field_of(settings, option);
    if (option->setting)
        ths_settings_set(settings->look, option->name, on ? option->setting->alone : 0, NULL);
    else if (option->value == VALUE_NONE)
        *(bool *)field = true;
    else
        *(struct toggle *)field = (struct toggle){.given = true, .on = on};
}

static bool spell_size_limit(const struct size_limit *limit, char *text, size_t size)
{
    if (limit->percent > 0)
        return snprintf(text, size, "=%.15g%%", limit->percent);
    return limit->width > 0 && snprintf(text, size, limit->width == limit->height ? "=%.0f" : "=%.0fx%.0f",
                                        limit->width, limit->height);
}

/* Returns false if the option was not given. Only the kinds of value that a recipe has are known. */
static bool spell_value(const struct option *option, const void *field, char *text, size_t size)
{
    const struct choice *choice = field;
    const struct interval *range = field;
    const struct colour *colour = field;
    switch (option->value) {
    case VALUE_NONE:
        return *(const bool *)field;
    case VALUE_CHOICE:
        return choice->given && snprintf(text, size, "=%s", option_word(option, choice->index));
    case VALUE_SIZE_LIMIT:
        return spell_size_limit(field, text, size);
    case VALUE_WHOLE:
        return *(const size_t *)field && snprintf(text, size, "=%zu", *(const size_t *)field);
    case VALUE_TEXT:
    case VALUE_PATH:
        return *(const char *const *)field &&
               snprintf(text, size, "=%s", path_name(*(const char *const *)field));
    case VALUE_INTERVAL:
        return range->given && snprintf(text, size, range->low < range->high ? "=%.15g:%.15g" : "=auto",
                                        range->low, range->high);
    case VALUE_COLOUR:
        return colour->given && snprintf(text, size, "=%02lx%02lx%02lx", lround(255 * colour->rgb[0]),
                                         lround(255 * colour->rgb[1]), lround(255 * colour->rgb[2]));
    default:
        return false;
    }
}

static bool spell_setting(const struct option *option, double value, char *text, size_t size)
{
    if (isnan(value) || option->value == VALUE_TOGGLE)
        return !isnan(value);
    return option_word(option, 0) ? snprintf(text, size, "=%s", option_word(option, (int)value))
                                  : snprintf(text, size, "=%.15g", value);
}

void option_spell(const struct settings *settings, const struct option *option, char *text, size_t size)
{
    char value[128] = "";
    double number = ths_settings_get(settings->look, option->name);
    if (goes_to_library(option)
            ? !spell_setting(option, number, value, sizeof value)
            : !spell_value(option, (const char *)settings + option->offset, value, sizeof value))
        return;
    size_t length = strlen(text);
    snprintf(text + length, size - length, " --%s%s%s",
             option->value == VALUE_TOGGLE && number == 0 ? "no-" : "", option->name, value);
}
