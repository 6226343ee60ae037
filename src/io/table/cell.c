#include "io/table/cell.h"

#include "base/alloc.h"
#include "base/util.h"
#include "io/bytes.h"
#include "io/path.h"

#include <string.h>
#include <time.h>

/* A number has at most this many bytes, which is enough for the largest double in full. */
enum { LONGEST = 400 };

static bool is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

static bool take(struct cell *rest, const char *word)
{
    size_t length = strlen(word);
    if (rest->length < length || memcmp(rest->text, word, length) != 0)
        return false;
    *rest = (struct cell){rest->text + length, rest->length - length};
    return true;
}

/* Moves digits to `*out`, and counts them. */
static size_t take_digits(struct cell *rest, char **out)
{
    size_t count = 0;
    for (; rest->length && is_digit(*rest->text); rest->length--, count++)
        *(*out)++ = *rest->text++;
    return count;
}

static void take_sign(struct cell *rest, char **out)
{
    if (take(rest, "-") || take(rest, "\xe2\x88\x92"))
        *(*out)++ = '-';
    else
        take(rest, "+");
}

/* Thousands are set apart by the other mark, an apostrophe, or a space that does not break. */
static bool take_group_mark(struct cell *rest, unsigned mark)
{
    return take(rest, mark == MARK_POINT ? "," : ".") || take(rest, "'") || take(rest, "\xc2\xa0") ||
           take(rest, "\xe2\x80\xaf") || take(rest, "\xe2\x80\x99");
}

/* Rewrites a number as C spells it. */
static bool normalise(struct cell rest, unsigned mark, char plain[LONGEST + 1])
{
    if (rest.length > LONGEST)
        return false;
    char *out = plain;
    take_sign(&rest, &out);
    size_t digits = take_digits(&rest, &out);
    if (digits >= 1 && digits <= 3 && *(out - digits) != '0')
        while (take_group_mark(&rest, mark))
            if (take_digits(&rest, &out) != 3)
                return false;
    if (take(&rest, mark == MARK_POINT ? "." : ",")) {
        *out++ = '.';
        digits += take_digits(&rest, &out);
    }
    if (take(&rest, "e") || take(&rest, "E") || take(&rest, "D")) {
        *out++ = 'e';
        take_sign(&rest, &out);
        if (!take_digits(&rest, &out))
            return false;
    }
    *out = '\0';
    return digits && !rest.length;
}

unsigned cell_marks(struct cell cell)
{
    char plain[LONGEST + 1];
    return normalise(cell, MARK_POINT, plain) * MARK_POINT | normalise(cell, MARK_COMMA, plain) * MARK_COMMA;
}

bool cell_number(struct cell cell, unsigned mark, double *number)
{
    char plain[LONGEST + 1];
    if (!normalise(cell, mark, plain))
        return false;
    *number = strtod(plain, NULL);
    return true;
}

bool cell_is_among(struct cell cell, const char *words)
{
    char word[32] = "";
    if (cell.length >= sizeof word)
        return false;
    return word_is_among(memcpy(word, cell.text, cell.length), words);
}

/* Takes up to three numbers joined by one of `joints`. Returns how many, or 0 if there are fewer than two. */
static int take_parts(struct cell *rest, const char *joints, int *parts)
{
    struct cell ahead = *rest;
    int count = 0;
    for (char joint[2] = ""; count < 3; count++) {
        if (count == 1 && ahead.length && strchr(joints, *ahead.text))
            joint[0] = *ahead.text;
        if (count > 0 && !(*joint && take(&ahead, joint)))
            break;
        int digits = 0;
        for (parts[count] = 0; ahead.length && is_digit(*ahead.text) && digits < 4; ahead.length--, digits++)
            parts[count] = 10 * parts[count] + (*ahead.text++ - '0');
        if (!digits)
            return 0;
    }
    if (count < 2)
        return 0;
    *rest = ahead;
    return count;
}

/* Takes a fraction of a second, before which some loggers put a colon. */
static double take_fraction(struct cell *rest)
{
    double fraction = 0, unit = 1;
    if (take(rest, ".") || take(rest, ",") || take(rest, ":"))
        for (; rest->length && is_digit(*rest->text); rest->length--)
            fraction += (unit /= 10) * (*rest->text++ - '0');
    return fraction;
}

/* Takes a number of exactly `digits` digits. */
static bool take_number(struct cell *rest, size_t digits, int *number)
{
    int value = 0;
    for (size_t i = 0; i < digits; i++) {
        if (i == rest->length || !is_digit(rest->text[i]))
            return false;
        value = 10 * value + (rest->text[i] - '0');
    }
    *rest = (struct cell){rest->text + digits, rest->length - digits};
    *number = value;
    return true;
}

/* Returns the seconds by which a zone is ahead of UTC. A zone is Z, +hh, +hhmm or +hh:mm, also after UTC or
 * GMT. */
static double take_zone(struct cell *rest)
{
    int hours = 0, minutes = 0;
    if (cell_is_among(*rest, "z utc gmt"))
        rest->length = 0;
    if (!take(rest, "UTC"))
        take(rest, "GMT");
    int sign = take(rest, "+") ? 1 : -(take(rest, "-") || take(rest, "\xe2\x88\x92"));
    if (sign && (take_number(rest, 2, &hours) || take_number(rest, 1, &hours))) {
        take(rest, ":");
        take_number(rest, 2, &minutes);
    }
    return sign * (3600.0 * hours + 60 * minutes);
}

static bool take_clock(struct cell *rest, double *seconds)
{
    int parts[3] = {0};
    int count = take_parts(rest, ":", parts);
    if (!count)
        return false;
    if (count == 2 && rest->length && strchr(".,", *rest->text)) { /* The parts are minutes and seconds. */
        parts[2] = parts[1];
        parts[1] = parts[0];
        parts[0] = 0;
    }
    double fraction = take_fraction(rest);
    take(rest, " ");
    if (cell_is_among(*rest, "am pm a.m. p.m.")) {
        parts[0] = parts[0] % 12 + (strchr("pP", *rest->text) ? 12 : 0);
        rest->length = 0;
    }
    *seconds = 3600.0 * parts[0] + 60 * parts[1] + parts[2] + fraction - take_zone(rest);
    return true;
}

/* Years are counted from March, so that a leap day comes last. 400 are added to keep them positive. */
double seconds_since_1970(const struct tm *date)
{
    enum { DAYS_TO_1970 = 719468 + 146097 };
    int year = date->tm_year + 2300 - (date->tm_mon < 2), month = (date->tm_mon + 10) % 12;
    int leap_days = year / 4 - year / 100 + year / 400, days_to_month = (153 * month + 2) / 5;
    double days = 365.0 * year + leap_days + days_to_month + date->tm_mday - 1 - DAYS_TO_1970;
    return ((days * 24 + date->tm_hour) * 60 + date->tm_min) * 60 + date->tm_sec;
}

/* Reads ISO 8601 without its dashes and colons, as in 20231025T143000+0200. */
static bool read_basic_form(struct cell rest, double *seconds)
{
    struct tm date = {0};
    if (!take_number(&rest, 4, &date.tm_year) || !take_number(&rest, 2, &date.tm_mon) ||
        !take_number(&rest, 2, &date.tm_mday) || !take(&rest, "T") || !take_number(&rest, 2, &date.tm_hour) ||
        !take_number(&rest, 2, &date.tm_min) || date.tm_mon < 1 || date.tm_mon > 12)
        return false;
    double fraction = take_number(&rest, 2, &date.tm_sec) ? take_fraction(&rest) : 0;
    date.tm_year -= 1900;
    date.tm_mon--;
    *seconds = seconds_since_1970(&date) + fraction - take_zone(&rest);
    return !rest.length;
}

/* Takes a month's English name, or its first three letters. */
static bool take_month_name(struct cell *rest, int *month)
{
    static const char *const names[] = {"jan january",   "feb february", "mar march",    "apr april",
                                        "may",           "jun june",     "jul july",     "aug august",
                                        "sep september", "oct october",  "nov november", "dec december"};
    struct cell word = {rest->text, 0};
    while (word.length < rest->length && !strchr(" -", word.text[word.length]))
        word.length++;
    for (size_t i = 0; word.length && i < COUNT(names); i++)
        if (cell_is_among(word, names[i])) {
            *rest = (struct cell){rest->text + word.length, rest->length - word.length};
            *month = (int)i + 1;
            return true;
        }
    return false;
}

static bool take_day(struct cell *rest, int *day)
{
    return take_number(rest, 2, day) || take_number(rest, 1, day);
}

static bool take_gap(struct cell *rest)
{
    return take(rest, "-") || take(rest, ", ") || take(rest, " ");
}

/* Takes 19-Sep-03 or September 19, 2003 as year, month and day. Short years begin in 1969, as in POSIX. */
static bool take_named_date(struct cell *rest, int parts[3])
{
    struct cell ahead = *rest;
    int year, month, day;
    bool has_day_and_month = take_day(&ahead, &day) ? take_gap(&ahead) && take_month_name(&ahead, &month)
                                                    : take_month_name(&ahead, &month) && take_gap(&ahead) &&
                                                          take_day(&ahead, &day);
    if (!has_day_and_month || !take_gap(&ahead) ||
        !(take_number(&ahead, 4, &year) || take_number(&ahead, 2, &year)))
        return false;
    parts[0] = year >= 100 ? year : 1969 + (year + 31) % 100;
    parts[1] = month;
    parts[2] = day;
    *rest = ahead;
    return true;
}

bool cell_seconds(struct cell cell, enum date_order order, double *seconds)
{
    int parts[3] = {0, 0, 1};
    double clock = 0;
    struct cell rest = cell;
    if (read_basic_form(cell, seconds))
        return true;
    if (take_clock(&rest, seconds))
        return !rest.length;
    int count = take_named_date(&rest, parts) ? 3 : take_parts(&rest, "-/.", parts);
    bool year_first = parts[0] > 31 || (order == YEAR_FIRST && count == 3 && parts[2] <= 31),
         day_first = order == DAY_FIRST;
    if (order == YEAR_FIRST && !year_first)
        return false;
    if (count < (year_first ? 2 : 3))
        return false;
    take(&rest, ",");
    if ((take(&rest, " ") || take(&rest, "T")) && !take_clock(&rest, &clock))
        return false;
    int year = parts[year_first ? 0 : 2];
    struct tm date = {.tm_year = year < 100 ? year + 100 : year - 1900,
                      .tm_mon = parts[year_first || day_first] - 1,
                      .tm_mday = parts[year_first ? 2 : !day_first]};
    if (rest.length || date.tm_mon < 0 || date.tm_mon > 11 || date.tm_mday < 1 || date.tm_mday > 31)
        return false;
    *seconds = seconds_since_1970(&date) + clock;
    return true;
}

static bool is_spoilt_number(struct cell cell)
{
    size_t digits = 0, signs = 0;
    for (size_t i = 0; i < cell.length; i++) {
        digits += is_digit(cell.text[i]);
        signs += strchr("()<>%$+-.", cell.text[i]) != NULL;
    }
    return (digits && signs <= 3 && digits + signs == cell.length) ||
           cell_is_among(cell, "inf +inf -inf infinity -infinity");
}

/* Recognises a word for no value, a spreadsheet's error, or a row of dots, stars or question marks. */
static bool says_missing(struct cell cell)
{
    size_t marks = 0;
    while (marks < cell.length && strchr(".*?#", cell.text[marks]))
        marks++;
    bool is_error = *cell.text == '#' && strchr("!?", cell.text[cell.length - 1]);
    return marks == cell.length || is_error ||
           cell_is_among(
               cell, "na nan -nan n/a #n/a #nv null none nil - -- --- missing unavailable unknown nodata");
}

bool cell_has_digit(struct cell cell)
{
    for (size_t i = 0; i < cell.length; i++)
        if (is_digit(cell.text[i]))
            return true;
    return bytes_find(cell.text, cell.length, "\xef\xbc", 2); /* Full-width digits start with these bytes. */
}

enum cell_kind cell_kind(struct cell cell)
{
    char plain[LONGEST + 1];
    double seconds;
    if (!cell.length)
        return CELL_MISSING;
    if (normalise(cell, MARK_POINT, plain) || normalise(cell, MARK_COMMA, plain))
        return CELL_NUMBER;
    if (says_missing(cell))
        return CELL_MISSING;
    if (cell_seconds(cell, DAY_FIRST, &seconds) || cell_seconds(cell, MONTH_FIRST, &seconds))
        return CELL_TIME;
    return is_spoilt_number(cell) ? CELL_NUMBER : CELL_TEXT;
}

char *cell_copy(struct cell cell)
{
    char *copy = alloc_zeroed(cell.length + 1, 1);
    for (size_t i = 0, length = 0; copy && i < cell.length; i++) {
        copy[length++] = cell.text[i];
        i += cell.text[i] == '"' && i + 1 < cell.length && cell.text[i + 1] == '"';
    }
    return copy;
}
