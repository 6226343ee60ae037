#include "cli/image/batch/batch.h"

#include "base/pool.h"
#include "base/spares.h"
#include "base/util.h"
#include "cli/console.h"
#include "cli/image/batch/joint_table.h"
#include "cli/image/batch/journal.h"
#include "cli/tally.h"
#include "io/path.h"

#include <pthread.h>

struct picture_batch {
    const struct batch_plan *plan;
    size_t count; /* This shard has this many items. */
    const struct file_job *pattern;
    struct journal journal;

    pthread_mutex_t lock; /* The lock guards all below. */
    pthread_cond_t released;
    size_t reserved, last_share; /* These are in bytes. */
    struct tally tally;
};

struct share {
    struct picture_batch *batch;
    size_t bytes;
};

static size_t finished(const struct picture_batch *batch)
{
    return batch->tally.verdicts[DONE] + batch->tally.verdicts[SKIPPED] + batch->tally.verdicts[FAILED];
}

/* While files of one size follow each other, each works in the memory of an earlier one. Idle blocks get only
 * what no file has reserved. */
static void allow_spares(struct picture_batch *batch, size_t share, size_t max_memory)
{
    spares_allow(share == batch->last_share ? MIN(max_memory - batch->reserved, batch->reserved) : 0);
    batch->last_share = share;
}

/* Waits for room. Where few files are left or fit at once, each gets more threads. */
static void reserve(struct file_job *job, size_t bytes)
{
    struct share *share = job->user;
    struct picture_batch *batch = share->batch;
    pthread_mutex_lock(&batch->lock);
    while (batch->reserved + bytes > job->control.max_memory)
        pthread_cond_wait(&batch->released, &batch->lock);
    batch->reserved += share->bytes = bytes;
    allow_spares(batch, bytes, job->control.max_memory);
    size_t together = MIN(batch->count - finished(batch), job->control.max_memory / bytes);
    pthread_mutex_unlock(&batch->lock);
    job->control.threads = (int)divide_up((size_t)job->control.threads, together);
}

static bool exists(const char *path)
{
    return path && path_exists(path);
}

/* Without --force, a picture that exists is left as it is, and so are its maps. */
static ths_status choose_outputs(const struct batch_item *item, struct file_job *job, ths_error *error)
{
    const struct settings *settings = job->settings;
    if (item->fault)
        return FAIL(error, THS_ERROR_DATA, "%s: %s", item->input, item->fault);
    for (size_t i = 0; i < OUT_COUNT; i++) {
        job->paths[i] = i == OUT_REPORT ? settings->common.report : item->paths[i];
        job->stack_paths[i] = item->stack_paths[i];
    }
    TRY(outputs_check(&settings->common, JOB_INPUTS(item->input, settings),
                      (struct paths){job->paths, OUT_COUNT}, error));
    job->paths[OUT_REPORT] = NULL;
    bool was_done = !settings->common.force && exists(job->paths[OUT_PICTURE]);
    for (size_t i = 0; i < OUT_COUNT; i++) {
        if (was_done && (exists(job->paths[i]) || exists(job->stack_paths[i])))
            job->paths[i] = NULL;
        if (job->paths[i])
            TRY(path_make_parents(job->paths[i], error));
    }
    return THS_OK;
}

static bool has_work(const struct file_job *job)
{
    for (size_t i = 0; i < OUT_COUNT; i++)
        if (job->paths[i])
            return true;
    return false;
}

static enum verdict do_item(const struct batch_item *item, struct share *share, json_t **report,
                            ths_error *error)
{
    struct file_job job = *share->batch->pattern;
    job.input = item->input;
    job.outputs.durable = true; /* A file that exists after a power cut is skipped, so it must be whole. */
    job.reserve = reserve;
    job.user = share;
    job.control.user = NULL;

    struct claim claim = {0};
    ths_status status = choose_outputs(item, &job, error);
    if (status == THS_OK && item->is_in_place) {
        status =
            journal_claim(&share->batch->journal, item->paths[OUT_PICTURE], item->output_name, &claim, error);
        job.outputs.before_naming = claim_record;
        job.outputs.user = &claim;
    }
    bool is_skipped = claim.is_done || !has_work(&job);
    if (status == THS_OK && !is_skipped)
        status = convert_file(&job, report, error);
    claim_release(&claim);
    if (status != THS_OK)
        return FAILED;
    return is_skipped ? SKIPPED : DONE;
}

static void show_progress(const struct picture_batch *batch)
{
    char label[64];
    size_t skipped = batch->tally.verdicts[SKIPPED], worked = finished(batch) - skipped;
    snprintf(label, sizeof label, "%zu of %zu files", finished(batch), batch->count);
    console_progress(label, worked ? (double)worked / (double)(batch->count - skipped) : 0);
}

static void run_item(void *context, size_t index, int worker)
{
    (void)worker;
    struct picture_batch *batch = context;
    const struct batch_item *item = batch_item_at(batch->plan, index);
    if (console_interrupted() || !item->is_ours)
        return;
    struct share share = {batch, 0};
    json_t *details = NULL;
    ths_error error = {0};
    enum verdict verdict = do_item(item, &share, &details, &error);
    pthread_mutex_lock(&batch->lock);
    batch->reserved -= share.bytes;
    pthread_cond_broadcast(&batch->released);
    if (error.status != THS_ERROR_CANCELLED) {
        tally_add(&batch->tally, verdict, item->input, item->paths[OUT_PICTURE], details, &error);
        show_progress(batch);
    }
    pthread_mutex_unlock(&batch->lock);
    json_decref(details);
}

static ths_status run_items(struct picture_batch *batch, ths_error *error)
{
    /* One thread more than the cores can work while another waits for the disk. */
    int threads = batch->pattern->control.threads;
    struct pool *pool = pool_create((int)MIN((size_t)threads + (threads > 1), MAX(batch->count, 1)));
    if (!pool)
        return FAIL_MEMORY(error);
    pool_run(pool, batch->plan->items.count, run_item, batch);
    pool_destroy(pool);
    spares_allow(0);
    return THS_OK;
}

static bool is_complete(const struct picture_batch *batch)
{
    return batch->tally.verdicts[DONE] + batch->tally.verdicts[SKIPPED] == batch->count;
}

static void print_count(const struct picture_batch *batch)
{
    const char *why_skipped = batch->journal.file ? " (an earlier run replaced them)"
                                                  : " (their outputs exist; --force replaces them)";
    tally_print(&batch->tally, why_skipped, batch->plan->folders_left_out);
    if (finished(batch) < batch->count)
        console_say(TONE_NOTE, "stopped with %zu to do; the same command does them",
                    batch->count - finished(batch));
    if (!batch->count && !batch->pattern->settings->batch.shard.count)
        console_say(TONE_WARNING, "no pictures were found");
}

static ths_status write_joint_table(const struct picture_batch *batch, ths_error *error)
{
    const char *path = joint_table_path(batch->pattern->settings);
    if (!path || !batch->count || finished(batch) < batch->count)
        return THS_OK;
    TRY(joint_table_write(path, batch->plan, error));
    if (is_complete(batch))
        joint_table_remove_parts(batch->plan);
    return THS_OK;
}

static ths_status run_with_report(struct picture_batch *batch, ths_error *error)
{
    const char *report = batch->pattern->settings->common.report;
    struct output log = {0};
    if (report) {
        TRY(path_make_parents(report, error));
        TRY(error_about(output_open_log(&log, report, error), report, error));
    }
    batch->tally.report = log.file;
    ths_status status = output_close(&log, run_items(batch, error), error);
    print_count(batch);
    TRY(error_about(status, report ? report : "batch", error));
    TRY(write_joint_table(batch, error));
    return tally_status(&batch->tally, error);
}

static ths_status join_journal(struct picture_batch *batch, ths_error *error)
{
    const struct batch_plan *plan = batch->plan;
    struct journal *journal = &batch->journal;
    const struct batch_item *item;
    bool resumes = false;
    for (size_t i = 0; (item = batch_item_at(plan, i)); i++) {
        if (item->is_in_place && !journal->file)
            TRY(journal_open(journal, plan->folder, batch->pattern->settings, true, error));
        if (item->is_in_place)
            TRY(journal_look_up(journal, item->output_name, &resumes, error));
    }
    return journal->file ? journal_begin(journal, resumes, plan->takes_folder, error) : THS_OK;
}

/* A run that did only a part of the folder keeps the journal, even if that was the last part: the command for
 * the whole may well follow. */
static bool folder_is_finished(void *context)
{
    const struct picture_batch *batch = context;
    if (!is_complete(batch) || !batch_plan_covers_folder(batch->plan, batch->pattern->settings))
        return false;
    const struct batch_item *item;
    for (size_t i = 0; (item = batch_item_at(batch->plan, i)); i++)
        if (item->is_in_place && !item->is_ours &&
            !journal_shows_done(&batch->journal, item->paths[OUT_PICTURE], item->output_name))
            return false;
    return true;
}

ths_status batch_run(const struct batch_plan *plan, const struct file_job *pattern, ths_error *error)
{
    struct picture_batch batch = {.plan = plan,
                                  .pattern = pattern,
                                  .lock = PTHREAD_MUTEX_INITIALIZER,
                                  .released = PTHREAD_COND_INITIALIZER};
    for (size_t i = 0; i < plan->items.count; i++)
        batch.count += batch_item_at(plan, i)->is_ours;
    ths_status status = join_journal(&batch, error);
    bool has_begun = status == THS_OK;
    if (has_begun)
        status = run_with_report(&batch, error);
    bool has_replaced = batch.journal.file && batch.tally.verdicts[DONE] + batch.tally.verdicts[SKIPPED] > 0;
    bool stays = journal_close(&batch.journal, has_begun ? folder_is_finished : NULL, &batch);
    if (!stays && has_replaced)
        console_say(TONE_NOTE,
                    "the folder is finished; the same command would smooth its files a second time");
    if (stays && has_begun)
        console_say(TONE_NOTE,
                    "%s keeps the finished files from being smoothed twice, until the whole folder is done; "
                    "remove it to start afresh",
                    batch.journal.path);
    return status;
}
