#include "cli/image/batch.h"

#include "base/pool.h"
#include "base/util.h"
#include "cli/console.h"
#include "cli/image/journal.h"
#include "io/output.h"
#include "io/path.h"

#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

enum verdict { DONE, SKIPPED, FAILED, VERDICTS };

struct batch {
    const struct batch_item *items;
    size_t count;
    const struct file_job *pattern;
    struct output report;
    struct journal journal;
    atomic_bool in_place; /* whether any file is its own output */

    pthread_mutex_t lock; /* guards all below, and the report */
    pthread_cond_t released;
    size_t reserved; /* bytes */
    size_t verdicts[VERDICTS];
};

struct share {
    struct batch *batch;
    size_t bytes;
};

static size_t finished(const struct batch *batch)
{
    return batch->verdicts[DONE] + batch->verdicts[SKIPPED] + batch->verdicts[FAILED];
}

/* Waits for room. Where few files are left or fit at once, each gets more threads. */
static void reserve(struct file_job *job, size_t bytes)
{
    struct share *share = job->user;
    struct batch *batch = share->batch;
    pthread_mutex_lock(&batch->lock);
    while (batch->reserved + bytes > job->control.max_memory)
        pthread_cond_wait(&batch->released, &batch->lock);
    batch->reserved += share->bytes = bytes;
    size_t together = MIN(batch->count - finished(batch), job->control.max_memory / bytes);
    pthread_mutex_unlock(&batch->lock);
    job->control.threads = (int)divide_up((size_t)job->control.threads, together);
}

static ths_status prepare_item(const struct batch_item *item, struct file_job *job, ths_error *error)
{
    bool force = job->settings->common.force;
    if (item->fault)
        return FAIL(error, THS_ERROR_DATA, "%s: %s", item->input, item->fault);
    TRY(settings_check_paths(
        &job->settings->common, PATHS(job->input, job->settings->image.guide, job->settings->image.mask),
        PATHS(job->output, job->edges, job->labels, job->settings->common.report), error));
    if (!force && access(job->output, F_OK) == 0)
        job->output = NULL;
    const char **outputs[] = {&job->output, &job->edges, &job->labels};
    for (size_t i = 0; i < COUNT(outputs); i++) {
        const char **path = outputs[i];
        if (!force && !job->output && *path && access(*path, F_OK) == 0)
            *path = NULL;
        if (*path)
            TRY(path_make_parents(*path, error));
    }
    return THS_OK;
}

static bool has_work(const struct file_job *job)
{
    return job->output || job->edges || job->labels;
}

/* Clears the job's outputs if an earlier run has done the file. */
static ths_status convert_item(struct batch *batch, const struct batch_item *item, struct file_job *job,
                               json_t **report, ths_error *error)
{
    TRY(prepare_item(item, job, error));
    bool in_place = job->output && path_is_same(job->input, job->output), replaced = false;
    if (in_place) {
        batch->in_place = true;
        TRY(journal_claim(&batch->journal, item->input, item->name, &replaced, error));
    }
    if (replaced)
        job->output = job->edges = job->labels = NULL;
    if (!has_work(job))
        return THS_OK;
    ths_status status = convert_file(job, report, error);
    if (status != THS_OK && in_place)
        journal_withdraw(&batch->journal, item->name);
    return status;
}

static enum verdict do_item(const struct batch_item *item, struct share *share, json_t **report,
                            ths_error *error)
{
    struct file_job job = *share->batch->pattern;
    const char *edge_folder = job.settings->image.edges, *label_folder = job.settings->image.labels;
    char *edges = edge_folder ? path_join(edge_folder, item->name, ".png") : NULL;
    char *labels = label_folder ? path_join(label_folder, item->name, ".npy") : NULL;
    job.input = item->input;
    job.output = item->output;
    job.edges = edges;
    job.labels = labels;
    job.durable = true; /* a file that exists after a power cut is skipped, so it must be whole */
    job.reserve = reserve;
    job.user = share;
    job.control.user = NULL;
    bool is_named = (edges || !edge_folder) && (labels || !label_folder);
    ths_status status =
        !is_named ? FAIL_MEMORY(error) : convert_item(share->batch, item, &job, report, error);
    free(edges);
    free(labels);
    if (status != THS_OK)
        return FAILED;
    return has_work(&job) ? DONE : SKIPPED;
}

static void write_report_line(FILE *file, const struct batch_item *item, enum verdict verdict,
                              json_t *details, const ths_error *error)
{
    static const char *const words[] = {"done", "skipped", "failed"};
    json_t *line =
        json_pack("{so so ss so*}", "input", report_text(item->input), "output", report_text(item->output),
                  "status", words[verdict], "error", verdict == FAILED ? report_text(error->message) : NULL);
    json_object_update(line, details);
    json_dumpf(line, file, 0);
    fputc('\n', file);
    fflush(file); /* so that a kill loses no finished file's line */
    json_decref(line);
}

static void show_progress(const struct batch *batch)
{
    char label[64];
    size_t skipped = batch->verdicts[SKIPPED], worked = finished(batch) - skipped;
    snprintf(label, sizeof label, "%zu of %zu files", finished(batch), batch->count);
    console_progress(label, worked ? (double)worked / (double)(batch->count - skipped) : 0);
}

static void run_item(void *context, size_t index, int worker)
{
    (void)worker;
    struct batch *batch = context;
    if (console_interrupted())
        return;
    struct share share = {batch, 0};
    json_t *details = NULL;
    ths_error error = {0};
    enum verdict verdict = do_item(&batch->items[index], &share, &details, &error);
    pthread_mutex_lock(&batch->lock);
    batch->reserved -= share.bytes;
    pthread_cond_broadcast(&batch->released);
    if (error.status != THS_ERROR_CANCELLED) {
        batch->verdicts[verdict]++;
        if (verdict == FAILED)
            console_say(TONE_ERROR, "%s", error.message);
        if (batch->report.file)
            write_report_line(batch->report.file, &batch->items[index], verdict, details, &error);
        show_progress(batch);
    }
    pthread_mutex_unlock(&batch->lock);
    json_decref(details);
}

static ths_status run_items(struct batch *batch, ths_error *error)
{
    /* One more than the cores, to work while another waits for the disk. */
    int threads = batch->pattern->control.threads;
    struct pool *pool = pool_create((int)MIN((size_t)threads + (threads > 1), MAX(batch->count, 1)));
    if (!pool)
        return FAIL_MEMORY(error);
    pool_run(pool, batch->count, run_item, batch);
    pool_destroy(pool);
    return THS_OK;
}

static bool is_complete(const struct batch *batch)
{
    return batch->verdicts[DONE] + batch->verdicts[SKIPPED] == batch->count;
}

static void print_count(const struct batch *batch, const struct batch_plan *plan)
{
    const size_t *verdicts = batch->verdicts;
    const char *why_skipped =
        batch->in_place ? " (an earlier run replaced them)" : " (their outputs exist; --force replaces them)";
    console_say(TONE_NOTE, "%zu done, %zu skipped%s, %zu failed", verdicts[DONE], verdicts[SKIPPED],
                verdicts[SKIPPED] ? why_skipped : "", verdicts[FAILED]);
    if (batch->in_place && !is_complete(batch))
        console_say(TONE_NOTE,
                    "%s keeps the finished files from being smoothed twice; remove it to start afresh",
                    batch->journal.path);
    if (finished(batch) < batch->count)
        console_say(TONE_NOTE, "stopped with %zu to do; the same command does them",
                    batch->count - finished(batch));
    if (plan->folders_left_out)
        console_say(TONE_NOTE, "subfolders left out: %zu; --recursive enters them", plan->folders_left_out);
    if (!batch->count && !batch->pattern->settings->batch.shard.count)
        console_say(TONE_WARNING, "no pictures were found");
}

static ths_status run_with_report(struct batch *batch, const struct batch_plan *plan, ths_error *error)
{
    const char *report = batch->pattern->settings->common.report;
    if (report) {
        TRY(path_make_parents(report, error));
        TRY(error_about(output_open_log(&batch->report, report, error), report, error));
    }
    ths_status status = output_close(&batch->report, run_items(batch, error), error);
    print_count(batch, plan);
    TRY(error_about(status, report ? report : "batch", error));
    size_t failed = batch->verdicts[FAILED];
    return failed ? FAIL(error, THS_ERROR_DATA, "%zu of %zu files failed", failed, batch->count) : THS_OK;
}

ths_status batch_run(const struct batch_plan *plan, const struct file_job *pattern, ths_error *error)
{
    struct batch batch = {.items = plan->items.items,
                          .count = plan->items.count,
                          .pattern = pattern,
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .released = PTHREAD_COND_INITIALIZER};
    ths_status status = journal_open(&batch.journal, plan->folder, pattern->settings->batch.shard, error);
    if (status == THS_OK)
        status = run_with_report(&batch, plan, error);
    journal_close(&batch.journal, batch.in_place && is_complete(&batch) && !console_interrupted());
    return status;
}
