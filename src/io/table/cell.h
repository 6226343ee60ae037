/* The content of one cell of a table. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <time.h>

/* A cell is a part of a table's text, without the quotes and blanks round it. Inner quotes are still
 * doubled. */
struct cell {
    const char *text;
    size_t length;
};

/* This gives the two arguments with which "%.*s" shows a cell, or its start. */
#define CELL_SHOWN(cell) (int)((cell).length < 40 ? (cell).length : 40), (cell).text

enum cell_kind { CELL_MISSING, CELL_NUMBER, CELL_TIME, CELL_TEXT, CELL_KINDS };

/* These flags name the decimal marks with which a cell is a number. "1,234" is one with either. */
enum { MARK_POINT = 1, MARK_COMMA = 2 };

/* What was meant as a number, such as "(2.3)" or "inf", is CELL_NUMBER too, so that reading it
 * fails. */
enum cell_kind cell_kind(struct cell cell);
unsigned cell_marks(struct cell cell);
bool cell_has_digit(struct cell cell);

/* Returns false unless the cell is a number with this mark. */
bool cell_number(struct cell cell, unsigned mark, double *number);

/* A date's parts have this order, unless a year of four digits shows another. */
enum date_order { MONTH_FIRST, DAY_FIRST, YEAR_FIRST, DATE_ORDERS };

/* Converts a date, a time of day or both to seconds. Returns false if the cell is none, as with a month of
 * 13. */
bool cell_seconds(struct cell cell, enum date_order order, double *seconds);

/* Tells whether the cell is one of the space-separated words, ignoring case. */
bool cell_is_among(struct cell cell, const char *words);

/* Returns a terminated copy with doubled quotes undone, or null if memory runs out. The caller frees it. */
char *cell_copy(struct cell cell);

/* `date` is in UTC, and its month is from 0 to 11. */
double seconds_since_1970(const struct tm *date);
