/* thsmooth recover A B [OUT] */
#include "base/platform.h"
#include "base/util.h"
#include "base/view.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/recover/matrix.h"
#include "cli/report.h"
#include "cli/tables.h"
#include "io/plot.h"

enum { PANELS = 4 };
enum { OUT_X, OUT_PLOT, OUT_REPORT };

struct recover_run {
    const struct settings *settings;
    struct matrix_file files[2]; /* These hold A and B. */
    struct outputs outputs;
    struct warnings losses;
    ths_matrix a, b, x;
    double *scratch;              /* This holds a column of B, and then one of x. */
    ths_recover_result **results; /* Each column of B has one. */
    struct arena arena;
    ths_error *error;
};

static ths_status load(struct recover_run *self)
{
    for (size_t i = 0; i < COUNT(self->files); i++)
        TRY(matrix_load(&self->files[i], self->settings, &self->arena, self->error));
    TRY(matrix_match_shapes(&self->files[0], &self->files[1], self->error));
    self->a = self->files[0].matrix;
    self->b = self->files[1].matrix;
    self->x = (ths_matrix){
        .data = arena_take(&self->arena, size_product(self->a.columns, self->b.columns), sizeof(double)),
        .rows = self->a.columns,
        .columns = self->b.columns};
    self->results = arena_take(&self->arena, self->b.columns, sizeof(ths_recover_result *));
    return self->arena.failed ? FAIL_MEMORY(self->error) : THS_OK;
}

static ths_recover_options make_options(const struct settings *settings)
{
    ths_recover_options options = settings->recover.options;
    options.sigma = settings->recover.sigma.value;
    options.estimate_sigma = settings->recover.sigma.is_auto;
    options.restarts = (int)amount_or(settings->recover.restarts, options.restarts);
    options.seed = (uint64_t)amount_or(settings->recover.seed, (double)options.seed);
    options.control = console_control(&settings->common, "recovering");
    return options;
}

static void print_outcome(const ths_recover_result *result, const char *subject,
                          const ths_recover_options *options)
{
    char sigma[40] = "", intercept[40] = "";
    if (options->estimate_sigma)
        snprintf(sigma, sizeof sigma, ", sigma %.3g", result->sigma);
    if (options->intercept)
        snprintf(intercept, sizeof intercept, ", intercept %.9g", result->intercept);
    console_say(TONE_NOTE, "%s: %zu entries, relative residual %.2g, %d restarts%s%s", subject,
                result->support_count, result->residual, result->restarts, sigma, intercept);
    bool may_lack_noise = result->doubt && result->sigma == 0;
    if (result->doubt)
        console_say(TONE_WARNING, "%s: %s%s", subject, result->doubt,
                    may_lack_noise ? " (--sigma auto, --restarts N)" : "");
}

static ths_status solve(const struct recover_run *self, const double *b, double *x,
                        const ths_recover_options *options, ths_recover_result **result)
{
    const struct sparse *sparse = self->files[0].table.sparse;
    if (!sparse)
        return ths_recover(&self->a, b, x, options, result, self->error);
    ths_operator a = {self->a.rows, self->a.columns, sparse->starts, sparse->indices,
                      .values = sparse->values};
    return ths_recover_operator(&a, b, x, options, result, self->error);
}

static ths_status solve_columns(struct recover_run *self)
{
    ths_recover_options options = make_options(self->settings);
    double *b = self->scratch = arena_take(&self->arena, self->a.rows + self->a.columns, sizeof(double));
    if (!b)
        return FAIL_MEMORY(self->error);
    double *x = b + self->a.rows;
    for (size_t column = 0; column < self->b.columns; column++) {
        char subject[512];
        snprintf(subject, sizeof subject, self->b.columns > 1 ? "%s, column %zu" : "%s", self->files[1].path,
                 column + 1);
        for (size_t i = 0; i < self->a.rows; i++)
            b[i] = *matrix_at(&self->b, i, column);
        TRY(error_about(solve(self, b, x, &options, &self->results[column]), subject, self->error));
        for (size_t j = 0; j < self->a.columns; j++)
            *matrix_at(&self->x, j, column) = x[j];
        print_outcome(self->results[column], subject, &options);
    }
    return THS_OK;
}

static ths_status write_x(const void *matrix, const struct table_writing *writing)
{
    const ths_matrix *x = matrix;
    return writing->format->write(&(struct numbers){x->rows, x->columns, x->data}, writing);
}

/* Computes A x plus the intercept, in the scratch. */
static const double *fit_of(const struct recover_run *self, size_t column)
{
    const ths_recover_result *result = self->results[column];
    const struct sparse *sparse = self->files[0].table.sparse;
    double *fit = self->scratch;
    for (size_t i = 0; i < self->a.rows; i++)
        fit[i] = result->intercept;
    for (size_t j = 0; j < self->a.columns; j++) {
        double entry = *matrix_at(&self->x, j, column);
        for (size_t i = 0; !sparse && entry != 0 && i < self->a.rows; i++)
            fit[i] += entry * *matrix_at(&self->a, i, j);
        for (size_t at = sparse ? sparse->starts[j] : 0; sparse && at < sparse->starts[j + 1]; at++)
            fit[sparse->indices[at]] += entry * sparse->values[at];
    }
    return fit;
}

static ths_status write_plot(FILE *file, const void *recovery, ths_error *error)
{
    (void)error;
    const struct recover_run *self = recovery;
    plot_begin(file, PANELS * self->x.columns);
    for (size_t column = 0; column < self->x.columns; column++) {
        const ths_recover_result *result = self->results[column];
        char title[80];
        snprintf(title, sizeof title, "x for column %zu: %zu entries%s", column + 1, result->support_count,
                 result->sparse ? "" : ", not sparse");
        const struct plot_panel panels[PANELS] = {
            {"The measurements", "row", self->b.rows,
             .series = {{"b", PLOT_DOTS, self->b.data + column, self->b.columns},
                        {"fit", PLOT_LINE, fit_of(self, column), 1}}},
            {title, "index", self->x.rows,
             .series = {{"x", PLOT_STEMS, self->x.data + column, self->x.columns}}},
            {"The threshold", "step", result->steps, .series = {{"mu", PLOT_LINE, result->mu_by_step, 1}},
             .logarithmic = true},
            {"The energy at that threshold", "step", result->steps,
             .series = {{"energy", PLOT_LINE, result->energy_by_step, 1}}}};
        for (size_t i = 0; i < PANELS; i++)
            plot_panel(file, PANELS * column + i, &panels[i]);
    }
    plot_end(file);
    return THS_OK;
}

static json_t *describe_column(const ths_recover_result *result)
{
    json_t *report = json_object();
    report_set(&report, "sparse", json_boolean(result->sparse));
    report_set(&report, "support", report_indices(result->support, result->support_count));
    if (result->doubt)
        report_set(&report, "doubt", report_text(result->doubt));
    if (result->errors)
        report_set(&report, "errors", report_numbers(result->errors, result->support_count));
    report_set(&report, "sigma", report_number(result->sigma));
    report_set(&report, "intercept", report_number(result->intercept));
    report_set(&report, "residual", report_number(result->residual));
    report_set(&report, "restarts", report_count((size_t)result->restarts));
    report_set(&report, "steps", report_count(result->steps));
    report_set(&report, "mu_by_step", report_numbers(result->mu_by_step, result->steps));
    report_set(&report, "energy_by_step", report_numbers(result->energy_by_step, result->steps));
    return report;
}

/* The report has the first column's fields, but `sparse` speaks for all, and `columns` has each one's own. */
static json_t *describe(const struct recover_run *self, double seconds)
{
    json_t *report = describe_column(self->results[0]), *columns = json_array();
    bool sparse = true;
    for (size_t column = 0; column < self->b.columns; column++) {
        sparse &= self->results[column]->sparse;
        columns = report_append(columns, describe_column(self->results[column]));
    }
    report_set(&report, "sparse", json_boolean(sparse));
    report_set(&report, "seconds", report_number(seconds));
    report_set(&report, "columns", columns);
    return report;
}

static ths_status run(struct recover_run *self, const char *output)
{
    const struct settings *settings = self->settings;
    struct outputs *outputs = &self->outputs;
    double started = platform_seconds();
    TRY(outputs_open(outputs, &settings->common, PATHS(self->files[0].path, self->files[1].path),
                     PATHS(output, settings->recover.plot, settings->common.report), self->error));
    if (outputs_replace_input(outputs))
        warnings_add_loss(&self->losses, "the matrix is replaced by x");
    TRY(outputs_check_losses(outputs, &self->losses, self->error));
    TRY(load(self));
    TRY(solve_columns(self));
    TRY(outputs_write(outputs, OUT_PLOT, write_plot, self, self->error));
    TRY(write_table(outputs, OUT_X, self->files[1].path, &self->files[1].table, write_x, &self->x,
                    self->error));
    if (!settings->common.report)
        return THS_OK;
    return report_write(describe(self, platform_seconds() - started), outputs, OUT_REPORT, self->error);
}

ths_status recover_command(const struct settings *settings, ths_error *error)
{
    struct recover_run self = {settings,
                               {{.path = settings_operand(&settings->common, 0), .may_be_sparse = true},
                                {.path = settings_operand(&settings->common, 1)}},
                               .outputs.durable = true,
                               .error = error};
    if (!self.files[1].path || settings->common.operands.count > 3)
        return FAIL_USAGE(error, "give the files of A and B, and at most one output");
    const char *output = settings->common.operands.count == 3 ? settings_operand(&settings->common, 2) : "-";
    const struct table_format *format;
    TRY(table_format_for_name(output, &format, error));
    TRY(settings_check_plot(settings->recover.plot, error));
    ths_status status = run(&self, output);
    status = outputs_close(&self.outputs, status, &self.losses, error);
    if (status == THS_OK)
        console_warn(output, &self.losses);
    for (size_t column = 0; self.results && column < self.b.columns; column++)
        ths_free(self.results[column]);
    table_free(&self.files[0].table);
    table_free(&self.files[1].table);
    arena_free(&self.arena);
    return status;
}
