#include "io/plot.h"

#include "base/util.h"
#include "io/table/cell.h"
#include "io/text.h"

#include <math.h>
#include <string.h>

/* These sizes are in pixels. */
enum { WIDTH = 900, HEIGHT = 300, LEFT = 84, RIGHT = 68, TOP = 34, BOTTOM = 46 };
enum { INNER_WIDTH = WIDTH - LEFT - RIGHT, INNER_HEIGHT = HEIGHT - TOP - BOTTOM, LEGEND_STEP = 84 };
enum { LETTER_WIDTH = 7, LABEL_GAP = 14 };

/* An interval wider than WIDEST_SHADE pixels would tint the whole plot, so it is a bar along the top. */
enum { WIDEST_SHADE = INNER_WIDTH / 5, BAR_HEIGHT = 8 };

enum { MOST_DATE_TICKS = 7, NAME_SIZE = 32 };

/* These are in seconds. A month and a year have their mean lengths. */
enum { MINUTE = 60, HOUR = 3600, DAY = 24 * HOUR, MONTH = 2629746, YEAR = 12 * MONTH };

#define OUTLIER_COLOUR "#a0289a"
#define JUMP_COLOUR "#d55e00"
#define KINK_COLOUR "#008a60"
static const char *const colours[] = {[PLOT_DOTS] = "#9aa3ad",
                                      [PLOT_LINE] = "#0060a8",
                                      [PLOT_FAINT_LINE] = "#8fc1e8",
                                      [PLOT_STEMS] = "#0060a8"};

struct frame {
    FILE *file;
    const struct plot_panel *panel;
    double low, high;
};

static double value_at(const struct plot_panel *panel, const struct plot_series *series, size_t i)
{
    double value = series->values[i * series->stride];
    value = panel->logarithmic ? log10(value) : value;
    return isfinite(value) ? value : NAN;
}

/* Time runs to the right, even if the newest place comes first. */
static double x_of(const struct frame *frame, double i)
{
    const struct plot_panel *panel = frame->panel;
    double share = (i + 0.5) / (double)panel->count;
    bool is_newest_first = panel->dates && panel->dates[0] > panel->dates[panel->count - 1];
    return LEFT + INNER_WIDTH * (is_newest_first ? 1 - share : share);
}

static double y_of(const struct frame *frame, double value)
{
    return TOP + INNER_HEIGHT * (frame->high - value) / (frame->high - frame->low);
}

static void fit_range(struct frame *frame)
{
    const struct plot_panel *panel = frame->panel;
    double low = INFINITY, high = -INFINITY;
    for (const struct plot_series *series = panel->series; series->label; series++)
        for (size_t i = 0; i < panel->count; i++) {
            low = fmin(low, series->style == PLOT_STEMS ? fmin(0, value_at(panel, series, i))
                                                        : value_at(panel, series, i));
            high = fmax(high, series->style == PLOT_STEMS ? fmax(0, value_at(panel, series, i))
                                                          : value_at(panel, series, i));
        }
    if (low > high)
        low = high = 0;
    double margin = fmax(0.05 * (high - low), 1e-12 * fabs(low));
    margin = high > low && margin > 1e-290 ? margin : fmax(1, 0.1 * fabs(low));
    frame->low = low - margin;
    frame->high = high + margin;
}

/* Returns 1, 2 or 5 times a power of ten, so that there are at most `most` ticks. */
static double tick_step(double range, int most)
{
    double least = range / most, power = pow(10, floor(log10(least)));
    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

static void draw_text(FILE *file, double x, double y, const char *style, const char *text)
{
    fprintf(file, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, style);
    text_write_markup(file, text);
    fputs("</text>\n", file);
}

static void draw_y_axis(const struct frame *frame)
{
    double step = tick_step(frame->high - frame->low, 7), first = ceil(frame->low / step);
    double digits = ceil(log10(fmax(fabs(frame->low), fabs(frame->high)) / step)) + 1;
    for (int i = 0; i < 10 && (first + i) * step <= frame->high; i++) {
        double value = (first + i) * step + 0.0;
        char name[40];
        snprintf(name, sizeof name, "%.*g", frame->panel->logarithmic ? 2 : (int)CLAMP(digits, 6, 15),
                 frame->panel->logarithmic ? pow(10, value) : value);
        fprintf(frame->file, "<path d=\"M%d %.1fh%d\" stroke=\"#e4e7ea\"/>\n", LEFT - 4, y_of(frame, value),
                INNER_WIDTH + 4);
        draw_text(frame->file, LEFT - 7, y_of(frame, value) + 4, "text-anchor=\"end\"", name);
    }
}

/* Returns the shortest round step, in seconds, that gives at most `most` ticks. A span that is sure to hold
 * two firsts of a month is not ticked in weeks. */
static double date_step(double span, int most)
{
    static const int steps[] = {MINUTE,      2 * MINUTE, 5 * MINUTE, 10 * MINUTE, 15 * MINUTE,
                                30 * MINUTE, HOUR,       2 * HOUR,   3 * HOUR,    6 * HOUR,
                                12 * HOUR,   DAY,        2 * DAY,    7 * DAY,     14 * DAY,
                                MONTH,       2 * MONTH,  3 * MONTH,  6 * MONTH,   YEAR};
    int shortest = span >= 62 * DAY ? MONTH : MINUTE;
    for (size_t i = 0; i < COUNT(steps); i++)
        if (steps[i] >= shortest && span / steps[i] < most)
            return steps[i];
    return YEAR * tick_step(span / YEAR, most);
}

/* Returns the date that lies `count` steps after the start of 2000. Steps under a month count from that
 * year's first Monday. */
static double round_date(double step, int64_t count)
{
    if (step < MONTH)
        return seconds_since_1970(&(struct tm){.tm_year = 100, .tm_mday = 3}) + (double)count * step;
    double months = (double)count * step / MONTH, years = floor(months / 12);
    return seconds_since_1970(
        &(struct tm){.tm_year = 100 + (int)years, .tm_mon = (int)(months - 12 * years), .tm_mday = 1});
}

/* Finds the earliest place on or after each round date, and leaves out those whose labels would overlap.
 * Returns their count. */
static size_t find_date_ticks(const struct frame *frame, double label_width, size_t ticks[MOST_DATE_TICKS])
{
    const double *dates = frame->panel->dates;
    size_t last = frame->panel->count - 1, count = 0;
    double earliest = fmin(dates[0], dates[last]), span = fabs(dates[last] - dates[0]);
    double step = date_step(span, (int)fmin(MOST_DATE_TICKS, INNER_WIDTH / label_width));
    int64_t next = (int64_t)floor((earliest - round_date(step, 0)) / step);
    while (round_date(step, next) < earliest)
        next++;
    for (size_t i = 0; i <= last && count < MOST_DATE_TICKS; i++) {
        size_t place = dates[0] <= dates[last] ? i : last - i;
        bool has_room =
            !count || fabs(x_of(frame, (double)place) - x_of(frame, (double)ticks[count - 1])) >= label_width;
        if (dates[place] >= round_date(step, next) && has_room)
            ticks[count++] = place;
        while (round_date(step, next) <= dates[place])
            next++;
    }
    return count;
}

static void name_place(const struct plot_panel *panel, size_t i, char name[NAME_SIZE])
{
    snprintf(name, NAME_SIZE, "%zu", i);
    if (panel->name_tick)
        panel->name_tick(panel->context, i, name, NAME_SIZE);
}

static void draw_x_tick(const struct frame *frame, size_t i)
{
    char name[NAME_SIZE];
    double x = x_of(frame, (double)i);
    name_place(frame->panel, i, name);
    fprintf(frame->file, "<path d=\"M%.1f %dv5\" stroke=\"#555\"/>\n", x, TOP + INNER_HEIGHT);
    draw_text(frame->file, x, TOP + INNER_HEIGHT + 18, "text-anchor=\"middle\"", name);
}

/* Draws nothing and returns false unless there are at least two ticks. */
static bool draw_date_ticks(const struct frame *frame)
{
    char first[NAME_SIZE], middle[NAME_SIZE]; /* Either row's date may be missing. */
    name_place(frame->panel, 0, first);
    name_place(frame->panel, frame->panel->count / 2, middle);
    size_t letters = MAX(strlen(first), strlen(middle)), ticks[MOST_DATE_TICKS];
    size_t count = find_date_ticks(frame, (double)(LETTER_WIDTH * letters + LABEL_GAP), ticks);
    for (size_t i = 0; count > 1 && i < count; i++)
        draw_x_tick(frame, ticks[i]);
    return count > 1;
}

static void draw_x_axis(const struct frame *frame)
{
    const struct plot_panel *panel = frame->panel;
    if (!panel->dates || !draw_date_ticks(frame)) {
        size_t step = (size_t)fmax(1, tick_step((double)panel->count, panel->name_tick ? 6 : 10));
        for (size_t i = 0; i < panel->count; i += step)
            draw_x_tick(frame, i);
    }
    draw_text(frame->file, LEFT + INNER_WIDTH / 2.0, HEIGHT - 10, "text-anchor=\"middle\"", panel->x_label);
}

/* A bin summarises the values that share a column of pixels. */
struct bin {
    double first, last, low, high;
};

static struct bin gather(const struct frame *frame, const struct plot_series *series, size_t from, size_t to)
{
    struct bin bin = {NAN, NAN, NAN, NAN};
    for (size_t i = from; i < to; i++) {
        double y = y_of(frame, value_at(frame->panel, series, i));
        if (!isnan(y))
            bin = (struct bin){isnan(bin.first) ? y : bin.first, y, fmin(bin.low, y), fmax(bin.high, y)};
    }
    return bin;
}

static const char *stroke_width(enum plot_style style, size_t values_a_bin)
{
    if (style == PLOT_DOTS)
        return values_a_bin > 1 ? "1" : "3";
    return style == PLOT_FAINT_LINE ? "1" : "1.8";
}

static void draw_series(const struct frame *frame, const struct plot_series *series)
{
    const struct plot_panel *panel = frame->panel;
    size_t size = divide_up(panel->count, (size_t)2 * INNER_WIDTH), jump = 0;
    bool joined = false;
    fprintf(frame->file,
            "<path fill=\"none\" stroke=\"%s\" stroke-width=\"%s\" stroke-linecap=\"round\" "
            "stroke-linejoin=\"round\" d=\"",
            colours[series->style], stroke_width(series->style, size));
    for (size_t from = 0; from < panel->count; from += size) {
        size_t to = MIN(from + size, panel->count);
        struct bin bin = gather(frame, series, from, to);
        double x = x_of(frame, (double)(from + to - 1) / 2), zero = y_of(frame, 0);
        for (; jump < panel->jumps.count && panel->jumps.items[jump].row <= from; jump++)
            joined = false;
        if (isnan(bin.first) || (series->style == PLOT_STEMS && bin.low == zero && bin.high == zero))
            continue;
        if (series->style == PLOT_STEMS)
            fprintf(frame->file, "M%.1f %.1fV%.1f", x, fmin(bin.low, zero), fmax(bin.high, zero));
        else if (series->style == PLOT_DOTS)
            fprintf(frame->file, "M%.1f %.1fV%.1f", x, bin.low, bin.high);
        else
            fprintf(frame->file, "%c%.1f %.1f%s", joined ? 'L' : 'M', x, bin.first, joined ? "" : "h0");
        if ((series->style == PLOT_LINE || series->style == PLOT_FAINT_LINE) && bin.high - bin.low > 0.5)
            fprintf(frame->file, "V%.1fV%.1fV%.1f", bin.low, bin.high, bin.last);
        joined = true;
    }
    fputs("\"/>\n", frame->file);
}

/* Draws at most one change in each column of pixels. `shift` is in rows. */
static void draw_changes(const struct frame *frame, struct plot_changes changes, const char *colour,
                         double shift)
{
    double last = -INFINITY;
    for (const ths_change *change = changes.items; change < changes.items + changes.count; change++) {
        double x = x_of(frame, (double)change->row + shift),
               left = x_of(frame, (double)change->earliest + shift),
               width = x_of(frame, (double)change->latest + shift) - left;
        if (fabs(x - last) < 1)
            continue;
        int height = fabs(width) > WIDEST_SHADE ? BAR_HEIGHT : INNER_HEIGHT;
        if (fabs(width) >= 1)
            fprintf(frame->file, "<path fill=\"%s\" opacity=\"0.15\" d=\"M%.1f %dv%dh%.1fV%dz\"/>\n", colour,
                    left, TOP, height, width, TOP);
        fprintf(frame->file, "<path stroke=\"%s\" stroke-dasharray=\"4 3\" d=\"M%.1f %dv%d\"/>\n", colour,
                last = x, TOP, INNER_HEIGHT);
    }
}

static int legend_places(const struct plot_panel *panel)
{
    int places = (panel->jumps.items != NULL) + (panel->kinks.count > 0);
    for (const struct plot_series *series = panel->series; series->label; series++)
        places++;
    return places;
}

/* Draws at most one ring above the middle and one below it in each column of pixels. */
static void draw_outliers(const struct frame *frame)
{
    const struct plot_panel *panel = frame->panel;
    double last[2] = {-INFINITY, -INFINITY};
    fputs("<g class=\"outliers\" fill=\"none\" stroke=\"" OUTLIER_COLOUR "\">\n", frame->file);
    for (size_t i = 0; i < panel->outlier_count; i++) {
        double x = x_of(frame, (double)panel->outliers[i]),
               y = y_of(frame, value_at(panel, panel->series, panel->outliers[i]));
        double *side = &last[y > TOP + INNER_HEIGHT / 2.0];
        if (fabs(x - *side) >= 1)
            fprintf(frame->file, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"4\"/>\n", *side = x, y);
    }
    int x = WIDTH - RIGHT - LEGEND_STEP * (legend_places(panel) + 1);
    fprintf(frame->file, "<circle cx=\"%d\" cy=\"%d\" r=\"4\"/>\n</g>\n", x + 15, TOP - 14);
    draw_text(frame->file, x + 25, TOP - 10, "", "outlier");
}

static void draw_legend_entry(FILE *file, int place, const char *colour, const char *dashes,
                              const char *label)
{
    int x = WIDTH - RIGHT - LEGEND_STEP * place;
    fprintf(file, "<path d=\"M%d %dh20\" stroke=\"%s\" stroke-width=\"2\" stroke-dasharray=\"%s\"/>\n", x,
            TOP - 14, colour, dashes);
    draw_text(file, x + 25, TOP - 10, "", label);
}

static void draw_legend(FILE *file, const struct plot_panel *panel)
{
    int places = legend_places(panel);
    for (const struct plot_series *series = panel->series; series->label; series++)
        draw_legend_entry(file, places--, colours[series->style], series->style == PLOT_DOTS ? "2 4" : "none",
                          series->label);
    if (panel->jumps.items)
        draw_legend_entry(file, places--, JUMP_COLOUR, "4 3", "jump");
    if (panel->kinks.count)
        draw_legend_entry(file, places, KINK_COLOUR, "4 3", "kink");
}

void plot_begin(FILE *file, size_t panels)
{
    fprintf(file,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%zu\" viewBox=\"0 0 %d %zu\" "
            "font-family=\"sans-serif\" font-size=\"12\" fill=\"#222\">\n<rect width=\"100%%\" "
            "height=\"100%%\" fill=\"white\"/>\n",
            WIDTH, panels * HEIGHT, WIDTH, panels * HEIGHT);
}

void plot_panel(FILE *file, size_t index, const struct plot_panel *panel)
{
    struct frame frame = {file, panel, 0, 0};
    fit_range(&frame);
    fprintf(file, "<g transform=\"translate(0 %zu)\">\n", index * HEIGHT);
    draw_text(file, LEFT, TOP - 10, "font-size=\"14\" font-weight=\"bold\"", panel->title);
    draw_y_axis(&frame);
    draw_x_axis(&frame);
    for (const struct plot_series *series = panel->series; series->label; series++)
        draw_series(&frame, series);
    if (panel->kinks.count)
        draw_changes(&frame, panel->kinks, KINK_COLOUR, 0);
    if (panel->jumps.count)
        draw_changes(&frame, panel->jumps, JUMP_COLOUR, -0.5);
    if (panel->outlier_count)
        draw_outliers(&frame);
    draw_legend(file, panel);
    fprintf(file,
            "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" fill=\"none\" stroke=\"#555\"/>\n</g>\n",
            LEFT, TOP, INNER_WIDTH, INNER_HEIGHT);
}

void plot_end(FILE *file)
{
    fputs("</svg>\n", file);
}
