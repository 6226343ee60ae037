/* These build the JSON of --report with Jansson. Each constructor gives null if memory runs out. */
#pragma once

#include "cli/outputs.h"

#include <jansson.h>

/* Bytes that are not UTF-8 become U+FFFD. */
json_t *report_text(const char *text);

/* A number that is not finite becomes JSON's null. */
json_t *report_number(double number);
json_t *report_numbers(const double *numbers, size_t count);
json_t *report_indices(const size_t *indices, size_t count);

json_t *report_count(size_t count);

/* Takes over `value`. If either is null, or memory runs out, both are released and *object becomes null. */
void report_set(json_t **object, const char *key, json_t *value);

/* Takes ownership of the array and the item, and returns the array. */
json_t *report_append(json_t *array, json_t *item);

/* Writes `report` to one of the outputs, unless that was not asked for, and releases it. */
ths_status report_write(json_t *report, const struct outputs *outputs, size_t index, ths_error *error);
