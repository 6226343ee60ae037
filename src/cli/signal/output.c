#include "cli/signal/output.h"

#include "base/alloc.h"
#include "base/util.h"
#include "io/plot.h"
#include "io/table/writer.h"

#include <math.h>
#include <string.h>

static void add_name(struct table_writer *writer, const struct signals *signals, size_t i, const char *suffix)
{
    char ending[48];
    snprintf(ending, sizeof ending, "%s%s", suffix, signals->run);
    writer_text(writer, signals->columns[i].name, ending);
}

static void add_mark(struct table_writer *writer, const struct signals *signals, size_t row, size_t i,
                     unsigned mark)
{
    static const char *const suffixes[] = {
        [MARK_JUMP] = "_jump", [MARK_OUTLIER] = "_outlier", [MARK_KINK] = "_kink"};
    if (row == HEADER_ROW)
        add_name(writer, signals, i, suffixes[mark]);
    else
        writer_text(writer, signals->marks[row * signals->count + i] & mark ? "1" : "0", "");
}

static void add_value(struct table_writer *writer, const struct signals *signals, size_t row, size_t i,
                      const double *values, const char *suffix)
{
    if (row == HEADER_ROW)
        add_name(writer, signals, i, suffix);
    else
        writer_number(writer, values[row * signals->count + i]);
}

static void add_cells(struct table_writer *writer, size_t row, const void *context)
{
    const struct signals *signals = context;
    for (size_t i = 0; i < signals->count; i++) {
        add_value(writer, signals, row, i, signals->smooth, "_smooth");
        add_mark(writer, signals, row, i, MARK_JUMP);
    }
    for (size_t i = 0; signals->drops_outliers && i < signals->count; i++)
        add_mark(writer, signals, row, i, MARK_OUTLIER);
    for (size_t i = 0; signals->seeks_kinks && i < signals->count; i++)
        add_mark(writer, signals, row, i, MARK_KINK);
    for (size_t i = 0; i < signals->count; i++)
        if (signals->columns[i].has_season)
            add_value(writer, signals, row, i, signals->seasons, "_season");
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

/* Spells a row's time as the table does, with the date before it if that has its own column. */
static void name_time(const void *context, size_t place, char *name, size_t size)
{
    const struct signal_piece *piece = context;
    const struct table *table = &piece->signals->table;
    const struct timeline *timeline = &piece->group->timeline;
    size_t column = timeline->column, row = piece->group->rows[place];
    if (column == SIZE_MAX || table->numbers) {
        double time = timeline->times ? timeline->times[place] : (double)place;
        snprintf(name, size, "%.15g", column == SIZE_MAX ? time : *numbers_at(table->numbers, row, column));
        return;
    }
    struct cell time = sheet_cell(table->sheet, row, column), date = {"", 0};
    if (timeline_dates_of(table, column) != SIZE_MAX)
        date = sheet_cell(table->sheet, row, timeline_dates_of(table, column));
    snprintf(name, size, "%.*s%s%.*s", (int)MIN(date.length, size), date.text, date.length ? " " : "",
             (int)MIN(time.length, size), time.text);
}

/* The groups' column comes last, under a name that no other has. */
static struct table_writer start_listing(const struct table_writing *writing, const struct signals *signals,
                                         const char *const *names)
{
    struct table_writer writer = writer_start(writing);
    bool is_taken = false;
    for (; *names; names++) {
        writer_text(&writer, *names, "");
        is_taken |= signals->by_name && strcmp(*names, signals->by_name) == 0;
    }
    if (signals->by_name)
        writer_text(&writer, signals->by_name, is_taken ? "_group" : "");
    writer_end_line(&writer);
    return writer;
}

static void end_entry(struct table_writer *writer, const struct signal_piece *piece)
{
    if (piece->group->name)
        writer_text(writer, piece->group->name, "");
    writer_end_line(writer);
}

static void write_time(struct table_writer *writer, const struct signal_piece *piece, size_t place)
{
    char time[80];
    name_time(piece, place, time, sizeof time);
    writer_text(writer, time, "");
}

static void write_row(struct table_writer *writer, const struct signal_piece *piece, size_t place)
{
    writer_number(writer, (double)piece->group->rows[place]);
}

static int compare_rows(const void *row, const void *change)
{
    size_t a = *(const size_t *)row, b = ((const ths_change *)change)->row;
    return (a > b) - (a < b);
}

/* A slope is per unit of time, even if the fit took the rows as evenly spaced. */
static void write_change(struct table_writer *writer, const struct signal_piece *piece, unsigned mark,
                         size_t place)
{
    const struct timeline *timeline = &piece->group->timeline;
    size_t count;
    const ths_change *changes = piece_changes(piece, mark, &count),
                     *change =
                         changes ? bsearch(&place, changes, count, sizeof *changes, compare_rows) : NULL;
    if (!change)
        return;
    bool is_per_row =
        mark == MARK_KINK && !piece->group->uses_times && timeline->times && timeline->usual_step != 0;
    double step = is_per_row ? timeline->usual_step : 1;
    write_row(writer, piece, place);
    write_time(writer, piece, place);
    writer_number(writer, change->size / step);
    writer_text(writer, piece->signals->columns[piece->column].name, "");
    writer_number(writer, change->error / fabs(step));
    write_row(writer, piece, change->earliest);
    write_row(writer, piece, change->latest);
    writer_number(writer, change->score);
    writer_number(writer, change->before / step);
    writer_number(writer, change->after / step);
    end_entry(writer, piece);
}

static ths_status write_changes(const struct signals *signals, unsigned mark,
                                const struct table_writing *writing)
{
    struct table_writer writer =
        start_listing(writing, signals,
                      (const char *[]){"row", "time", "size", "column", "error", "earliest", "latest",
                                       "score", "before", "after", NULL});
    for (size_t group = 0; group < signals->grouping.count; group++)
        for (size_t place = 1; place < signals->groups[group].count; place++)
            for (size_t i = 0; i < signals->count; i++) {
                struct signal_piece piece = piece_at(signals, group * signals->count + i);
                if (signals->marks[piece_cell(&piece, place)] & mark)
                    write_change(&writer, &piece, mark, place);
            }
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

/* The slope is per unit of time, even if the fit took the rows as evenly spaced. */
static double slope_of(const struct signal_group *group, const ths_segment *segment)
{
    const double *times = group->timeline.times;
    double span = times ? times[segment->row + segment->rows - 1] - times[segment->row] : 0;
    return group->uses_times || span == 0 ? segment->slope
                                          : segment->slope * (double)(segment->rows - 1) / span;
}

static void write_segment(struct table_writer *writer, const struct signal_piece *piece,
                          const ths_segment *segment)
{
    write_row(writer, piece, segment->row);
    writer_number(writer, (double)segment->rows);
    writer_number(writer, segment->level);
    writer_text(writer, piece->signals->columns[piece->column].name, "");
    write_time(writer, piece, segment->row);
    write_time(writer, piece, segment->row + segment->rows - 1);
    writer_number(writer, slope_of(piece->group, segment));
    writer_number(writer, segment->deviation);
    end_entry(writer, piece);
}

ths_status signals_write_segments(const void *signals, const struct table_writing *writing)
{
    struct table_writer writer = start_listing(
        writing, signals,
        (const char *[]){"row", "rows", "level", "column", "start", "end", "slope", "deviation", NULL});
    for (size_t index = 0; index < piece_count(signals); index++) {
        struct signal_piece piece = piece_at(signals, index);
        size_t count = piece.result ? piece.result->jump_count + 1 : 0;
        for (size_t i = 0; i < count; i++)
            write_segment(&writer, &piece, &piece.result->segments[piece.place * count + i]);
    }
    return THS_OK;
}

enum { PLOTTED_DATA, PLOTTED_FIT, PLOTTED_TREND, PLOTTED };

/* `values` has room for PLOTTED values for each row. */
static struct plot_panel panel_of(const struct signal_piece *piece, double *values)
{
    const struct signals *signals = piece->signals;
    for (size_t row = 0; row < piece->group->count; row++) {
        size_t cell = piece_cell(piece, row);
        values[PLOTTED * row + PLOTTED_DATA] = signals->data[cell];
        values[PLOTTED * row + PLOTTED_FIT] = signals->smooth[cell];
        values[PLOTTED * row + PLOTTED_TREND] = signals->smooth[cell] - signals->seasons[cell];
    }
    struct plot_panel panel = {.count = piece->group->count,
                               .series = {{"data", PLOT_DOTS, values + PLOTTED_DATA, PLOTTED},
                                          {"fit", PLOT_LINE, values + PLOTTED_FIT, PLOTTED}},
                               .outliers = piece->result->outliers,
                               .outlier_count = piece->result->outlier_count,
                               .context = piece};
    panel.jumps.items = piece_changes(piece, MARK_JUMP, &panel.jumps.count);
    panel.kinks.items = piece_changes(piece, MARK_KINK, &panel.kinks.count);
    if (piece->result->season) {
        panel.series[1].style = PLOT_FAINT_LINE;
        panel.series[2] = (struct plot_series){"trend", PLOT_LINE, values + PLOTTED_TREND, PLOTTED};
    }
    return panel;
}

static void plot_pieces(FILE *file, const struct signals *signals, const char *time_name, double *values)
{
    size_t panels = 0;
    for (size_t i = 0; i < piece_count(signals); i++)
        panels += piece_at(signals, i).result != NULL;
    plot_begin(file, panels);
    for (size_t i = 0, drawn = 0; i < piece_count(signals); i++) {
        struct signal_piece piece = piece_at(signals, i);
        if (!piece.result)
            continue;
        struct plot_panel panel = panel_of(&piece, values);
        char title[256];
        panel.title = signals->columns[piece.column].name;
        if (piece.group->name &&
            snprintf(title, sizeof title, "%s: %s", piece.group->name, panel.title) < (int)sizeof title)
            panel.title = title;
        panel.x_label = time_name ? time_name : "sample";
        panel.name_tick = time_name ? name_time : NULL;
        panel.dates = piece.group->timeline.has_dates ? piece.group->timeline.times : NULL;
        plot_panel(file, drawn++, &panel);
    }
    plot_end(file);
}

ths_status signals_write_plot(FILE *file, const void *signals, ths_error *error)
{
    const struct signals *self = signals;
    bool timed = self->timeline->column != SIZE_MAX;
    char *time_name = timed ? table_name(&self->table, self->timeline->column) : NULL;
    double *values = alloc_bulk(self->groups[self->grouping.largest].count, PLOTTED * sizeof *values);
    bool has_room = values && (!timed || time_name);
    if (has_room)
        plot_pieces(file, self, time_name, values);
    alloc_free(time_name);
    alloc_free(values);
    return has_room ? THS_OK : FAIL_MEMORY(error);
}

static json_t *report_rows(const struct signal_piece *piece, const size_t *places, size_t count)
{
    json_t *rows = json_array();
    for (size_t i = 0; rows && i < count; i++)
        rows = report_append(rows, report_count(piece->group->rows[places[i]]));
    return rows;
}

static json_t *describe_piece(const struct signal_piece *piece)
{
    const ths_signal_result *result = piece->result;
    const char *by_name = piece->signals->by_name;
    size_t seasons = 0;
    while (seasons < THS_MOST_SEASONS && result->periods[seasons] > 0)
        seasons++;
    json_t *report = json_object();
    report_set(&report, "name", report_text(piece->signals->columns[piece->column].name));
    report_set(&report, "mu", report_number(result->mu));
    report_set(&report, "alpha", report_number(result->alpha));
    report_set(&report, "lambda", report_number(ths_lambda(result->mu, result->alpha)));
    report_set(&report, "energy", report_number(result->energy));
    report_set(&report, "missing", report_count(result->missing));
    report_set(&report, "jumps", report_rows(piece, result->jumps, result->jump_count));
    report_set(&report, "outliers", report_rows(piece, result->outliers, result->outlier_count));
    report_set(&report, "sigma", report_number(result->sigma));
    report_set(&report, "sigma_ratio", report_number(result->sigma_ratio));
    report_set(&report, "correlation", report_number(result->correlation));
    report_set(&report, "drift", report_number(result->drift[piece->place]));
    report_set(&report, "slow_jumps", report_count(result->slow_jumps));
    report_set(&report, "kinks", report_rows(piece, result->kinks, result->kink_count));
    report_set(&report, "period", report_number(result->period));
    report_set(&report, "periods", report_numbers(result->periods, seasons));
    report_set(&report, "held", report_count(result->held));
    if (by_name)
        report_set(&report, "group", report_text(piece->group->name));
    if (by_name && !json_object_get(report, by_name))
        report_set(&report, by_name, report_text(piece->group->name));
    return report;
}

json_t *signals_report(const struct signals *signals, double seconds)
{
    json_t *report = json_object(), *columns = json_array();
    for (size_t i = 0; columns && i < piece_count(signals); i++) {
        struct signal_piece piece = piece_at(signals, i);
        if (piece.result)
            columns = report_append(columns, describe_piece(&piece));
    }
    report_set(&report, "samples", report_count(signals->table.rows));
    report_set(&report, "uses_times", json_boolean(signals->groups[signals->grouping.largest].uses_times));
    report_set(&report, "columns", columns);
    report_set(&report, "seconds", report_number(seconds));
    return report;
}
