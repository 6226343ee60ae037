#include "cli/signal/period.h"

#include "base/util.h"
#include "cli/console.h"

#include <math.h>
#include <string.h>

static const struct {
    const char *name;
    double seconds;
} units[] = {{"ms", 1e-3},           {"s", 1}, {"min", 60}, {"h", 3600}, {"d", 86400}, {"w", 7 * 86400},
             {"y", 365.2425 * 86400}};

/* Months differ in length, so a year of them is counted. */
static double rows_in(double seconds, double step)
{
    const double day = 86400, month = 365.2425 * day / 12, months = round(step / month);
    bool counts_months = months >= 1 && fabs(step - months * month) < 2.5 * day;
    return seconds / (counts_months ? months * month : step);
}

static ths_status to_rows(const char *text, double seconds, const struct signals *signals, double *period,
                          ths_error *error)
{
    if (!signals->timeline.times || signals->timeline.usual_step == 0)
        return FAIL(error, THS_ERROR_DATA, "--period %s needs a column of times; give the period in rows",
                    text);
    *period = rows_in(seconds, fabs(signals->timeline.usual_step));
    return THS_OK;
}

ths_status period_read(const char *text, const struct signals *signals, double *period, ths_error *error)
{
    *period = !text ? 0 : strcmp(text, "auto") == 0 ? THS_PERIOD_AUTO : THS_PERIOD_NONE;
    if (!text || strcmp(text, "auto") == 0 || strcmp(text, "none") == 0)
        return THS_OK;
    char *unit;
    *period = strtod(text, &unit);
    if (*period >= 2 && isfinite(*period) && !*unit)
        return THS_OK;
    for (size_t i = 0; *period > 0 && i < COUNT(units); i++)
        if (strcmp(unit, units[i].name) == 0)
            return signals ? to_rows(text, *period * units[i].seconds, signals, period, error) : THS_OK;
    return FAIL_USAGE(
        error, "--period needs auto, none, at least 2 rows, or a time in ms, s, min, h, d, w or y, not '%s'",
        text);
}
