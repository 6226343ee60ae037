/* What one cell of a table holds. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <time.h>

/* Part of a table's text, without the quotes and blanks round it. Inner quotes are still doubled. */
struct cell {
    const char *text;
    size_t length;
};

/* The two arguments with which "%.*s" shows a cell, or its start. */
#define CELL_SHOWN(cell) (int)((cell).length < 40 ? (cell).length : 40), (cell).text

enum cell_kind { CELL_MISSING, CELL_NUMBER, CELL_TIME, CELL_TEXT, CELL_KINDS };

/* The decimal marks with which a cell is a number. "1,234" is one with either. */
enum { MARK_POINT = 1, MARK_COMMA = 2 };

/* What was meant as a number, such as "(2.3)" or "inf", is CELL_NUMBER too, so that reading it
 * fails. */
enum cell_kind cell_kind(struct cell cell);
unsigned cell_marks(struct cell cell);
bool cell_has_digit(struct cell cell);

/* False unless the cell is a number with this mark. */
bool cell_number(struct cell cell, unsigned mark, double *number);

/* The order of a date's parts, where a year of four digits does not tell it. */
enum date_order { MONTH_FIRST, DAY_FIRST, YEAR_FIRST, DATE_ORDERS };

/* A date, a time of day or both, in seconds. False if it is none, such as with a month of 13. */
bool cell_seconds(struct cell cell, enum date_order order, double *seconds);

/* Whether the cell is one of the space-separated words, in any case. */
bool cell_is_among(struct cell cell, const char *words);

/* A terminated copy with single quotes, to be freed; null if memory runs out. */
char *cell_copy(struct cell cell);

/* Of a date and time in UTC, whose month is from 0 to 11. */
double seconds_since_1970(const struct tm *date);
