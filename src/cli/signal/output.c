#include "cli/signal/output.h"

#include "base/util.h"
#include "io/plot.h"
#include "io/table/writer.h"

#include <math.h>

static void add_mark(struct writer *writer, const struct signals *signals, size_t row, size_t i,
                     unsigned mark)
{
    static const char *const suffixes[] = {
        [MARK_JUMP] = "_jump", [MARK_OUTLIER] = "_outlier", [MARK_KINK] = "_kink"};
    if (row == HEADER_ROW)
        writer_text(writer, signals->columns[i].name, suffixes[mark]);
    else
        writer_text(writer, signals->marks[row * signals->count + i] & mark ? "1" : "0", "");
}

static void add_cells(struct writer *writer, size_t row, const void *context)
{
    const struct signals *signals = context;
    for (size_t i = 0; i < signals->count; i++) {
        if (row == HEADER_ROW)
            writer_text(writer, signals->columns[i].name, "_smooth");
        else
            writer_number(writer, signals->smooth[row * signals->count + i]);
        add_mark(writer, signals, row, i, MARK_JUMP);
    }
    for (size_t i = 0; signals->drops_outliers && i < signals->count; i++)
        add_mark(writer, signals, row, i, MARK_OUTLIER);
    for (size_t i = 0; signals->seeks_kinks && i < signals->count; i++)
        add_mark(writer, signals, row, i, MARK_KINK);
    for (const struct signal_column *column = signals->columns; column < signals->columns + signals->count;
         column++)
        if (column->result->season && row == HEADER_ROW)
            writer_text(writer, column->name, "_season");
        else if (column->result->season)
            writer_number(writer, column_season(column, row));
}

/* A format that holds only numbers gets only the fit. */
ths_status signals_write_fit(const void *signals, const struct table_writing *writing)
{
    const struct signals *self = signals;
    if (writing->format->has_cells)
        return writer_extend(writing, add_cells, signals);
    return writing->format->write(&(struct numbers){self->table.rows, self->count, self->smooth}, writing);
}

static bool has_every_column(const struct signals *signals)
{
    for (size_t i = 0; i < signals->count; i++)
        if (signals->columns[i].index != i)
            return false;
    return signals->count == signals->table.columns;
}

void signals_name_losses(const struct signals *signals, const struct table_format *format,
                         struct warnings *warnings)
{
    const struct table *table = &signals->table;
    if (!format->has_cells && !has_every_column(signals))
        warnings_add_loss(warnings, "%s gets only the columns that are smoothed, %zu of its %zu",
                          format->name, signals->count, table->columns);
    if (format != table->format && !(format->has_cells && table->sheet))
        warnings_add_loss(warnings, "it is %s, and its name asks for %s", table->format->name, format->name);
    if (*table->left_out)
        warnings_add_loss(warnings, "this is not carried over:%s", table->left_out);
}

/* A row's time as the table spells it, with the date before it if that has its own column. */
static void name_time(const void *context, size_t row, char *name, size_t size)
{
    const struct signals *signals = context;
    const struct table *table = &signals->table;
    size_t column = signals->timeline.column;
    if (column == SIZE_MAX || table->numbers) {
        double time = signals->timeline.times ? signals->timeline.times[row] : (double)row;
        snprintf(name, size, "%.15g", column == SIZE_MAX ? time : *numbers_at(table->numbers, row, column));
        return;
    }
    struct cell time = sheet_cell(table->sheet, row, column), date = {"", 0};
    if (timeline_dates_of(table, column) != SIZE_MAX)
        date = sheet_cell(table->sheet, row, timeline_dates_of(table, column));
    snprintf(name, size, "%.*s%s%.*s", (int)MIN(date.length, size), date.text, date.length ? " " : "",
             (int)MIN(time.length, size), time.text);
}

static struct writer start_listing(const struct table_writing *writing, const char *const *names)
{
    struct writer writer = writer_start(writing);
    for (; *names; names++)
        writer_text(&writer, *names, "");
    writer_end_line(&writer);
    return writer;
}

static void write_time(struct writer *writer, const struct signals *signals, size_t row)
{
    char time[80];
    name_time(signals, row, time, sizeof time);
    writer_text(writer, time, "");
}

static int compare_rows(const void *row, const void *change)
{
    size_t a = *(const size_t *)row, b = ((const ths_change *)change)->row;
    return (a > b) - (a < b);
}

static const ths_change *changes_of(const struct signal_column *column, unsigned mark, size_t *count)
{
    const ths_signal_result *result = column->result;
    *count = mark == MARK_JUMP ? result->jump_count : result->kink_count;
    return (mark == MARK_JUMP ? result->jump_changes : result->kink_changes) + column->place * *count;
}

/* A slope is per unit of time, even if the fit took the rows as evenly spaced. */
static void write_change(struct writer *writer, const struct signals *signals,
                         const struct signal_column *column, unsigned mark, size_t row)
{
    size_t count;
    const ths_change *changes = changes_of(column, mark, &count),
                     *change = bsearch(&row, changes, count, sizeof *changes, compare_rows);
    bool is_per_row = mark == MARK_KINK && !signals->uses_times && signals->timeline.times &&
                      signals->timeline.usual_step != 0;
    double step = is_per_row ? signals->timeline.usual_step : 1;
    writer_number(writer, (double)row);
    write_time(writer, signals, row);
    writer_number(writer, change->size / step);
    writer_text(writer, column->name, "");
    writer_number(writer, change->error / fabs(step));
    writer_number(writer, (double)change->earliest);
    writer_number(writer, (double)change->latest);
    writer_number(writer, change->score);
    writer_number(writer, change->before / step);
    writer_number(writer, change->after / step);
    writer_end_line(writer);
}

static ths_status write_changes(const struct signals *signals, unsigned mark,
                                const struct table_writing *writing)
{
    struct writer writer =
        start_listing(writing, (const char *[]){"row", "time", "size", "column", "error", "earliest",
                                                "latest", "score", "before", "after", NULL});
    for (size_t row = 1; row < signals->table.rows; row++)
        for (size_t i = 0; i < signals->count; i++)
            if (signals->marks[row * signals->count + i] & mark)
                write_change(&writer, signals, &signals->columns[i], mark, row);
    return THS_OK;
}

ths_status signals_write_jumps(const void *signals, const struct table_writing *writing)
{
    return write_changes(signals, MARK_JUMP, writing);
}

ths_status signals_write_kinks(const void *signals, const struct table_writing *writing)
{
    return write_changes(signals, MARK_KINK, writing);
}

/* Per unit of time, even if the fit took the rows as evenly spaced. */
static double slope_of(const struct signals *signals, const ths_segment *segment)
{
    const double *times = signals->timeline.times;
    double span = times ? times[segment->row + segment->rows - 1] - times[segment->row] : 0;
    return signals->uses_times || span == 0 ? segment->slope
                                            : segment->slope * (double)(segment->rows - 1) / span;
}

ths_status signals_write_segments(const void *signals, const struct table_writing *writing)
{
    const struct signals *self = signals;
    struct writer writer = start_listing(writing, (const char *[]){"row", "rows", "level", "column", "start",
                                                                   "end", "slope", "deviation", NULL});
    for (const struct signal_column *column = self->columns; column < self->columns + self->count; column++) {
        size_t count = column->result->jump_count + 1;
        for (size_t i = 0; i < count; i++) {
            const ths_segment *segment = &column->result->segments[column->place * count + i];
            writer_number(&writer, (double)segment->row);
            writer_number(&writer, (double)segment->rows);
            writer_number(&writer, segment->level);
            writer_text(&writer, column->name, "");
            write_time(&writer, self, segment->row);
            write_time(&writer, self, segment->row + segment->rows - 1);
            writer_number(&writer, slope_of(self, segment));
            writer_number(&writer, segment->deviation);
            writer_end_line(&writer);
        }
    }
    return THS_OK;
}

/* `trend` has room for a column. */
static struct plot_panel panel_of(const struct signals *self, size_t i, double *trend)
{
    const struct signal_column *column = &self->columns[i];
    struct plot_panel panel = {.title = column->name,
                               .count = self->table.rows,
                               .series = {{"data", PLOT_DOTS, self->data + i, self->count},
                                          {"fit", PLOT_LINE, self->smooth + i, self->count}},
                               .outliers = column->result->outliers,
                               .outlier_count = column->result->outlier_count,
                               .context = self};
    panel.jumps.items = changes_of(column, MARK_JUMP, &panel.jumps.count);
    panel.kinks.items = changes_of(column, MARK_KINK, &panel.kinks.count);
    if (!column->result->season)
        return panel;
    for (size_t row = 0; row < panel.count; row++)
        trend[row] = self->smooth[row * self->count + i] - column_season(column, row);
    panel.series[1].style = PLOT_FAINT_LINE;
    panel.series[2] = (struct plot_series){"trend", PLOT_LINE, trend, 1};
    return panel;
}

ths_status signals_write_plot(FILE *file, const void *signals, ths_error *error)
{
    const struct signals *self = signals;
    bool timed = self->timeline.column != SIZE_MAX;
    char *time_name = timed ? table_name(&self->table, self->timeline.column) : NULL;
    double *trend = alloc_bulk(self->table.rows, sizeof *trend);
    bool has_room = trend && (!timed || time_name);
    plot_begin(file, self->count);
    for (size_t i = 0; has_room && i < self->count; i++) {
        struct plot_panel panel = panel_of(self, i, trend);
        panel.x_label = timed ? time_name : "sample";
        panel.name_tick = timed ? name_time : NULL;
        plot_panel(file, i, &panel);
    }
    plot_end(file);
    free(time_name);
    free(trend);
    return has_room ? THS_OK : FAIL_MEMORY(error);
}

static json_t *describe_column(const struct signal_column *column)
{
    const ths_signal_result *result = column->result;
    json_t *report = json_object();
    report_set(&report, "name", report_text(column->name));
    report_set(&report, "mu", report_number(result->mu));
    report_set(&report, "alpha", report_number(result->alpha));
    report_set(&report, "lambda", report_number(ths_lambda(result->mu, result->alpha)));
    report_set(&report, "energy", report_number(result->energy));
    report_set(&report, "missing", report_count(result->missing));
    report_set(&report, "jumps", report_indices(result->jumps, result->jump_count));
    report_set(&report, "outliers", report_indices(result->outliers, result->outlier_count));
    report_set(&report, "sigma", report_number(result->sigma));
    report_set(&report, "sigma_ratio", report_number(result->sigma_ratio));
    report_set(&report, "correlation", report_number(result->correlation));
    report_set(&report, "drift", report_number(result->drift[column->place]));
    report_set(&report, "slow_jumps", report_count(result->slow_jumps));
    report_set(&report, "kinks", report_indices(result->kinks, result->kink_count));
    report_set(&report, "period", report_number(result->period));
    report_set(&report, "held", report_count(result->held));
    return report;
}

json_t *signals_report(const struct signals *signals, double seconds)
{
    json_t *report = json_object(), *columns = json_array();
    for (size_t i = 0; columns && i < signals->count; i++)
        columns = report_append(columns, describe_column(&signals->columns[i]));
    report_set(&report, "samples", report_count(signals->table.rows));
    report_set(&report, "uses_times", json_boolean(signals->uses_times));
    report_set(&report, "columns", columns);
    report_set(&report, "seconds", report_number(seconds));
    return report;
}
