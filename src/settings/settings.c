/* These functions set and read a ths_settings by name. */
#include "base/alloc.h"
#include "settings/table.h"

#include <math.h>
#include <string.h>

static bool is_address(const struct row *row)
{
    return row->about.type >= THS_SETTING_PICTURE;
}

static bool is_noise(const struct row *row)
{
    return row->offset == offsetof(struct options, noise);
}

static size_t index_of(const struct row *row)
{
    return (size_t)(row - row_at(0));
}

static ths_status find(const ths_settings *settings, const char *name, bool wants_address,
                       const struct row **row, ths_error *error)
{
    if (!settings || !name)
        return FAIL(error, THS_ERROR_ARGUMENT, "the settings and the name must not be null");
    if (!(*row = row_named(name, strlen(name))))
        return FAIL(error, THS_ERROR_ARGUMENT, "there is no setting '%s' in release " THSMOOTH_VERSION, name);
    if (is_address(*row) != wants_address)
        return FAIL(error, THS_ERROR_ARGUMENT, "`%s` takes %s", name,
                    wants_address ? "a number" : "an address");
    return THS_OK;
}

ths_settings *ths_settings_new(const ths_settings *other)
{
    ths_settings *settings = alloc_zeroed(1, sizeof *settings);
    if (settings)
        *settings = other ? *other : (ths_settings){.values = options_default()};
    return settings;
}

ths_status ths_settings_set(ths_settings *settings, const char *name, double value, ths_error *error)
{
    const struct row *row;
    TRY(find(settings, name, false, &row, error));
    if (!isnan(value))
        TRY(row_check(row, value, error));
    row_put(row, &settings->values, isnan(value) ? row->about.usual : value);
    settings->is_given[index_of(row)] = !isnan(value);
    return THS_OK;
}

ths_status ths_settings_set_data(ths_settings *settings, const char *name, const void *data, ths_error *error)
{
    const struct row *row;
    TRY(find(settings, name, true, &row, error));
    row_put(row, &settings->values, 0);
    if (data)
        memmove((char *)&settings->values + row->offset, is_noise(row) ? data : (const void *)&data,
                row->size);
    settings->is_given[index_of(row)] = data;
    return THS_OK;
}

bool settings_give(const ths_settings *settings, const char *name)
{
    return settings->is_given[index_of(row_named(name, strlen(name)))];
}

double ths_settings_get(const ths_settings *settings, const char *name)
{
    const struct row *row;
    bool is_set = find(settings, name, false, &row, NULL) == THS_OK && settings->is_given[index_of(row)];
    return is_set ? row_get(row, &settings->values) : NAN;
}

const void *ths_settings_get_data(const ths_settings *settings, const char *name)
{
    const struct row *row;
    if (find(settings, name, true, &row, NULL) != THS_OK || !settings->is_given[index_of(row)])
        return NULL;
    const void *field = (const char *)&settings->values + row->offset;
    return is_noise(row) ? field : *(void *const *)field;
}
