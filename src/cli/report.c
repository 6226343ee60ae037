#include "cli/report.h"

#include "base/util.h"
#include "io/text.h"

#include <math.h>

json_t *report_text(const char *text)
{
    struct list clean = {0};
    bool whole = list_reserve(&clean, 1, 1);
    for (size_t length; whole && *text; text += MAX(length, 1)) {
        length = utf8_length(text);
        whole = list_append(&clean, length ? text : "\xef\xbf\xbd", length ? length : 3, 1);
    }
    json_t *string = whole ? json_stringn(clean.items, clean.count) : NULL;
    list_free(&clean);
    return string;
}

json_t *report_number(double number)
{
    return isfinite(number) ? json_real(number) : json_null();
}

json_t *report_count(size_t count)
{
    return json_integer((json_int_t)count);
}

void report_set(json_t **object, const char *key, json_t *value)
{
    if (json_object_set_new(*object, key, value) == 0)
        return;
    json_decref(*object);
    *object = NULL;
}

json_t *report_append(json_t *array, json_t *item)
{
    if (json_array_append_new(array, item) == 0)
        return array;
    json_decref(array);
    return NULL;
}

json_t *report_numbers(const double *numbers, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; array && i < count; i++)
        array = report_append(array, report_number(numbers[i]));
    return array;
}

json_t *report_indices(const size_t *indices, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; array && i < count; i++)
        array = report_append(array, report_count(indices[i]));
    return array;
}

static ths_status write_report(FILE *file, const void *report, ths_error *error)
{
    if (!report || (json_dumpf(report, file, JSON_INDENT(2)) != 0 && !ferror(file)))
        return FAIL_MEMORY(error);
    fputc('\n', file);
    return THS_OK;
}

ths_status report_write(json_t *report, const struct outputs *outputs, size_t index, ths_error *error)
{
    ths_status status = outputs_write(outputs, index, write_report, report, error);
    json_decref(report);
    return status;
}
