#include "cli/signal/output.h"

#include "base/util.h"
#include "io/plot.h"
#include "io/table/writer.h"

static void add_cells(struct writer *writer, size_t row, const void *context)
{
    const struct signals *signals = context;
    for (size_t i = 0; i < signals->count; i++)
        if (row == HEADER_ROW) {
            writer_text(writer, signals->columns[i].name, "_smooth");
            writer_text(writer, signals->columns[i].name, "_jump");
        } else {
            writer_number(writer, signals->smooth[row * signals->count + i]);
            writer_text(writer, signals->starts[row * signals->count + i] ? "1" : "0", "");
        }
}

/* A format that holds only numbers gets only the fit. */
ths_status signals_write_fit(const void *signals, const struct table_writing *writing)
{
    const struct signals *self = signals;
    if (writing->format->has_cells)
        return writer_extend(writing, add_cells, signals);
    return writing->format->write(&(struct numbers){self->table.rows, self->count, self->smooth}, writing);
}

/* A row's time as the table spells it, with the date before it if that has its own column. */
static void name_time(const void *context, size_t row, char *name, size_t size)
{
    const struct signals *signals = context;
    const struct table *table = &signals->table;
    size_t column = signals->timeline.column;
    if (column == SIZE_MAX || table->numbers) {
        snprintf(name, size, "%.15g",
                 column == SIZE_MAX ? (double)row : *numbers_at(table->numbers, row, column));
        return;
    }
    struct cell time = sheet_cell(table->sheet, row, column), date = {"", 0};
    if (column > 0 && table_kind(table, column - 1) == CELL_TIME)
        date = sheet_cell(table->sheet, row, column - 1);
    snprintf(name, size, "%.*s%s%.*s", (int)MIN(date.length, size), date.text, date.length ? " " : "",
             (int)MIN(time.length, size), time.text);
}

ths_status signals_write_jumps(const void *signals, const struct table_writing *writing)
{
    static const char *const names[] = {"row", "time", "size", "column"};
    const struct signals *self = signals;
    struct writer writer = writer_start(writing);
    for (size_t i = 0; i < COUNT(names); i++)
        writer_text(&writer, names[i], "");
    writer_end_line(&writer);
    for (size_t at = 0; at < self->table.rows * self->count; at++) {
        if (!self->starts[at])
            continue;
        char time[80];
        size_t row = at / self->count;
        name_time(self, row, time, sizeof time);
        writer_number(&writer, (double)row);
        writer_text(&writer, time, "");
        writer_number(&writer, self->smooth[at] - self->smooth[at - self->count]);
        writer_text(&writer, self->columns[at % self->count].name, "");
        writer_end_line(&writer);
    }
    return THS_OK;
}

ths_status signals_write_plot(FILE *file, const void *signals, ths_error *error)
{
    const struct signals *self = signals;
    bool timed = self->timeline.column != SIZE_MAX;
    char *time_name = timed ? table_name(&self->table, self->timeline.column) : NULL;
    if (timed && !time_name)
        return FAIL_MEMORY(error);
    plot_begin(file, self->count);
    for (size_t i = 0; i < self->count; i++)
        plot_panel(file, i,
                   &(struct plot_panel){.title = self->columns[i].name,
                                        .x_label = timed ? time_name : "sample",
                                        .count = self->table.rows,
                                        .series = {{"data", PLOT_DOTS, self->data + i, self->count},
                                                   {"fit", PLOT_LINE, self->smooth + i, self->count}},
                                        .jumps = self->columns[i].result->jumps,
                                        .jump_count = self->columns[i].result->jump_count,
                                        .name_tick = timed ? name_time : NULL,
                                        .context = self});
    plot_end(file);
    free(time_name);
    return THS_OK;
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
    return report;
}

json_t *signals_report(const struct signals *signals, double seconds)
{
    json_t *report = json_object(), *columns = json_array();
    for (size_t i = 0; columns && i < signals->count; i++)
        columns = report_append(columns, describe_column(&signals->columns[i]));
    report_set(&report, "samples", report_count(signals->table.rows));
    report_set(&report, "columns", columns);
    report_set(&report, "seconds", report_number(seconds));
    return report;
}
