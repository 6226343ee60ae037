#include "cli/signal/period.h"

#include "base/util.h"

#include <math.h>
#include <string.h>

static const struct {
    const char *name;
    double seconds;
} units[] = {{"ms", 1e-3},
             {"s", 1},
             {"min", 60},
             {"h", 3600},
             {"d", 86400},
             {"w", 7 * 86400},
             {"mo", 365.2425 * 86400 / 12},
             {"y", 365.2425 * 86400}};

/* Months differ in length, so a step of about whole months counts as that many mean months. February is
 * under 2.5 days from the mean. */
static double rows_in(double seconds, double step)
{
    const double day = 86400, month = 365.2425 * day / 12, months = round(step / month);
    bool counts_months = months >= 1 && fabs(step - months * month) < 2.5 * day;
    return seconds / (counts_months ? months * month : step);
}

static ths_status to_rows(const char *text, double seconds, const struct timeline *timeline, double *period,
                          ths_error *error)
{
    if (!timeline->times || timeline->usual_step == 0)
        return FAIL(error, THS_ERROR_DATA, "--period %s needs a column of times; give the period in rows",
                    text);
    *period = rows_in(seconds, fabs(timeline->usual_step));
    return THS_OK;
}

static ths_status period_read(const char *text, const struct timeline *timeline, double *period,
                              ths_error *error)
{
    *period = strcmp(text, "auto") == 0 ? THS_PERIOD_AUTO : THS_PERIOD_NONE;
    if (strcmp(text, "auto") == 0 || strcmp(text, "none") == 0)
        return THS_OK;
    char *unit;
    *period = strtod(text, &unit);
    if (*period >= 2 && isfinite(*period) && !*unit)
        return THS_OK;
    for (size_t i = 0; *period > 0 && i < COUNT(units); i++)
        if (strcmp(unit, units[i].name) == 0)
            return timeline ? to_rows(text, *period * units[i].seconds, timeline, period, error) : THS_OK;
    return FAIL_USAGE(
        error,
        "--period needs auto, none, at least 2 rows, or a time in ms, s, min, h, d, w, mo or y, not '%s'",
        text);
}

ths_status periods_read(const struct list *texts, const struct timeline *timeline,
                        ths_signal_options *options, ths_error *error)
{
    if (texts->count > THS_MOST_SEASONS)
        return FAIL_USAGE(error, "give --period at most %d times", THS_MOST_SEASONS);
    for (size_t i = 0; i < texts->count; i++) {
        const char *text = ((const char **)texts->items)[i];
        double *period = i ? &options->more_periods[i - 1] : &options->period;
        TRY(period_read(text, timeline, period, error));
        if (*period < 0 && texts->count > 1)
            return FAIL_USAGE(error, "--period %s does not go with another --period", text);
    }
    return THS_OK;
}
