#include "cli/signal/batch.h"

#include "base/alloc.h"
#include "cli/console.h"
#include "cli/signal/file.h"
#include "cli/tally.h"
#include "cli/walk.h"
#include "io/path.h"

#include <stdlib.h>
#include <string.h>

#define TABLE_EXTENSIONS "csv tsv txt dat npy wav"

struct item {
    char *input;
    const char *name; /* The outputs keep this end of `input`. */
};

struct table_batch {
    const struct settings *settings;
    const char *folders[SIGNAL_REPORT]; /* Each output has a folder, or null if it is not wanted. */
    struct list items;                  /* The items are sorted by name. */
    struct list places;                 /* The inputs' resolved paths are sorted here, as char *. */
    struct walk walk;
    struct tally tally;
};

static struct item *item_at(const struct table_batch *batch, size_t index)
{
    return index < batch->items.count ? (struct item *)batch->items.items + index : NULL;
}

static ths_status add_item(struct table_batch *batch, const char *path, size_t root)
{
    struct item item = {.input = strdup(path)};
    char *place = path_resolve(path);
    bool has_room = item.input && place && list_reserve(&batch->items, 1, sizeof item) &&
                    list_append(&batch->places, &place, 1, sizeof place);
    if (!has_room) {
        alloc_free(item.input);
        alloc_free(place);
        return FAIL_MEMORY(batch->walk.error);
    }
    item.name = item.input + root;
    list_append(&batch->items, &item, 1, sizeof item);
    return THS_OK;
}

/* A folder that cannot be listed becomes an item, and so fails by name. */
static ths_status visit_file(void *batch, const char *path, size_t root, const char *fault)
{
    bool is_table = path_has_extension(path, TABLE_EXTENSIONS) && path_exists(path);
    return is_table || fault ? add_item(batch, path, root) : THS_OK;
}

static int compare_items(const void *first, const void *second)
{
    return system_compare_names(((const struct item *)first)->name, ((const struct item *)second)->name);
}

static int compare_places(const void *first, const void *second)
{
    return system_compare_names(*(char *const *)first, *(char *const *)second);
}

static ths_status list_items(struct table_batch *batch, size_t count, ths_error *error)
{
    for (size_t i = 0; i < count; i++) {
        const char *path = settings_operand(&batch->settings->common, i);
        if (strcmp(path, "-") == 0)
            return FAIL_USAGE(error,
                              "a batch takes files and folders; give a pipe as 'thsmooth signal - OUT'");
        TRY(path_is_folder(path) ? walk_folder(&batch->walk, path)
                                 : add_item(batch, path, (size_t)(path_name(path) - path)));
    }
    if (batch->items.count) {
        qsort(batch->items.items, batch->items.count, sizeof(struct item), compare_items);
        qsort(batch->places.items, batch->places.count, sizeof(char *), compare_places);
    }
    return THS_OK;
}

/* Only a table's own fit may take its place, and outputs_open sees to that. */
static ths_status spare_inputs(const struct table_batch *batch, const char *output, const char *own_input,
                               ths_error *error)
{
    if (!output || !batch->places.count || (own_input && path_is_same(own_input, output)))
        return THS_OK;
    char *place = path_resolve(output);
    if (!place)
        return FAIL_MEMORY(error);
    bool is_input = bsearch(&place, batch->places.items, batch->places.count, sizeof place, compare_places);
    alloc_free(place);
    return is_input
               ? FAIL(error, THS_ERROR_DATA, "%s: this output is also an input; choose another name", output)
               : THS_OK;
}

static ths_status name_outputs(const struct table_batch *batch, size_t index, char *paths[SIGNAL_OUTPUTS],
                               ths_error *error)
{
    static const char *const suffixes[SIGNAL_REPORT] = {"", ".jumps.csv", ".kinks.csv", ".segments.csv",
                                                        ".svg"};
    const struct item *item = item_at(batch, index), *before = item_at(batch, index - 1),
                      *after = item_at(batch, index + 1);
    for (size_t i = 0; i < SIGNAL_REPORT; i++) {
        if (batch->folders[i] && !(paths[i] = path_join(batch->folders[i], item->name, suffixes[i])))
            return FAIL_MEMORY(error);
        TRY(spare_inputs(batch, paths[i], i == SIGNAL_FIT ? item->input : NULL, error));
    }
    if ((before && compare_items(item, before) == 0) || (after && compare_items(item, after) == 0))
        return FAIL(error, THS_ERROR_DATA, "%s: another input has the same name; run them apart",
                    item->input);
    return THS_OK;
}

static enum verdict run_item(const struct table_batch *batch, size_t index, char *paths[SIGNAL_OUTPUTS],
                             json_t **report, ths_error *error)
{
    if (name_outputs(batch, index, paths, error) != THS_OK)
        return FAILED;
    if (!batch->settings->common.force && path_exists(paths[SIGNAL_FIT]))
        return SKIPPED;
    for (size_t i = 0; i < SIGNAL_REPORT; i++)
        if (paths[i] && error_about(path_make_parents(paths[i], error), paths[i], error) != THS_OK)
            return FAILED;
    const char *input = item_at(batch, index)->input;
    return signal_file(batch->settings, input, (const char *const *)paths, report, error) == THS_OK ? DONE
                                                                                                    : FAILED;
}

static void run_and_tell(struct table_batch *batch, size_t index)
{
    char *paths[SIGNAL_OUTPUTS] = {0};
    json_t *report = NULL;
    ths_error error;
    enum verdict verdict = run_item(batch, index, paths, batch->tally.report ? &report : NULL, &error);
    tally_add(&batch->tally, verdict, item_at(batch, index)->input,
              paths[SIGNAL_FIT] ? paths[SIGNAL_FIT] : "", report, &error);
    json_decref(report);
    for (size_t i = 0; i < SIGNAL_OUTPUTS; i++)
        alloc_free(paths[i]);
}

static ths_status run_items(struct table_batch *batch, ths_error *error)
{
    const struct common_settings *common = &batch->settings->common;
    TRY(spare_inputs(batch, common->report, NULL, error));
    struct outputs outputs = {0};
    ths_status status = outputs_open(&outputs, common, PATHS(NULL), PATHS(common->report), error);
    if (status == THS_OK && common->report)
        batch->tally.report = outputs_at(&outputs, 0)->file;
    for (size_t i = 0; status == THS_OK && i < batch->items.count && !console_interrupted(); i++)
        run_and_tell(batch, i);
    TRY(outputs_close(&outputs, status, &(struct warnings){0}, error));
    tally_print(&batch->tally, " (--force redoes them)", batch->walk.folders_left_out);
    if (!batch->items.count)
        console_say(TONE_WARNING,
                    "no tables were found; in a folder their names must end in one of: " TABLE_EXTENSIONS);
    return tally_status(&batch->tally, error);
}

ths_status signal_batch(const struct settings *settings, size_t count, const char *folder, ths_error *error)
{
    const struct signal_settings *signal = &settings->signal;
    struct table_batch batch = {
        settings, .folders = {folder, signal->jumps, signal->kinks, signal->segments, signal->plot}};
    batch.walk = (struct walk){.outputs = {batch.folders, SIGNAL_REPORT},
                               .is_recursive = settings->batch.recursive,
                               .visit = visit_file,
                               .user = &batch,
                               .error = error};
    ths_status status = list_items(&batch, count, error);
    if (status == THS_OK)
        status = run_items(&batch, error);
    for (size_t i = 0; i < batch.items.count; i++) {
        alloc_free(item_at(&batch, i)->input);
        alloc_free(((char **)batch.places.items)[i]);
    }
    list_free(&batch.items);
    list_free(&batch.places);
    return status;
}
