#include "cli/signal/batch.h"

#include "base/alloc.h"
#include "cli/console.h"
#include "cli/signal/file.h"
#include "io/path.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define TABLE_EXTENSIONS "csv tsv txt dat npy wav"

enum verdict { DONE, SKIPPED, FAILED, VERDICTS };

struct item {
    char *input;
    const char *name; /* The outputs keep this end of `input`. */
};

struct table_batch {
    const struct settings *settings;
    const char *folders[SIGNAL_REPORT]; /* Each output has a folder, or null if it is not wanted. */
    struct list items;                  /* The items are sorted by name. */
    struct list places;                 /* The inputs' resolved paths are sorted here, as char *. */
    size_t verdicts[VERDICTS], folders_left_out;
};

static struct item *item_at(const struct table_batch *batch, size_t index)
{
    return index < batch->items.count ? (struct item *)batch->items.items + index : NULL;
}

static bool add_item(struct table_batch *batch, const char *path, size_t root)
{
    struct item item = {.input = strdup(path)};
    char *place = path_resolve(path);
    bool has_room = item.input && place && list_reserve(&batch->items, 1, sizeof item) &&
                    list_append(&batch->places, &place, 1, sizeof place);
    if (!has_room) {
        alloc_free(item.input);
        alloc_free(place);
        return false;
    }
    item.name = item.input + root;
    return list_append(&batch->items, &item, 1, sizeof item);
}

/* A listing is a folder that is being listed, inside those above it. */
struct table_listing {
    struct table_batch *batch;
    const struct table_listing *above;
    const char *path;
    size_t root; /* The items' names leave out this many leading bytes. */
    bool has_room;
};

static bool should_enter(const struct table_listing *listing, const char *path)
{
    struct table_batch *batch = listing->batch;
    for (size_t i = 0; i < SIGNAL_REPORT; i++)
        if (batch->folders[i] && path_is_same(path, batch->folders[i]))
            return false;
    for (; listing; listing = listing->above)
        if (path_is_same(path, listing->path))
            return false;
    batch->folders_left_out += !batch->settings->batch.recursive;
    return batch->settings->batch.recursive;
}

static bool visit_entry(void *listing, const char *name);

/* A folder that cannot be read becomes an item, and so fails by name. */
static bool list_folder(struct table_listing listing)
{
    if (!system_list(listing.path, visit_entry, &listing))
        return add_item(listing.batch, listing.path, listing.above ? listing.root : 0);
    return listing.has_room;
}

static bool visit_entry(void *listing, const char *name)
{
    struct table_listing *self = listing;
    struct file_facts facts;
    char *path = path_join(self->path, name, "");
    bool counts = path && name[0] != '.' && system_facts(path, &facts);
    self->has_room = path;
    if (counts && facts.kind == FILE_PLAIN && path_has_extension(name, TABLE_EXTENSIONS))
        self->has_room = add_item(self->batch, path, self->root);
    else if (counts && facts.kind == FILE_FOLDER && should_enter(self, path))
        self->has_room = list_folder((struct table_listing){self->batch, self, path, self->root, true});
    alloc_free(path);
    return self->has_room;
}

static ths_status add_folder(struct table_batch *batch, const char *path, ths_error *error)
{
    size_t root = strlen(path) + (path[strlen(path) - 1] != '/');
    return list_folder((struct table_listing){batch, NULL, path, root, true}) ? THS_OK : FAIL_MEMORY(error);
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
        if (path_is_folder(path))
            TRY(add_folder(batch, path, error));
        else if (!add_item(batch, path, (size_t)(path_name(path) - path)))
            return FAIL_MEMORY(error);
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

/* `lines` gets the item's report, unless it is null. */
static void run_and_tell(struct table_batch *batch, size_t index, FILE *lines)
{
    static const char *const words[] = {"done", "skipped", "failed"};
    char *paths[SIGNAL_OUTPUTS] = {0};
    json_t *report = NULL;
    ths_error error;
    enum verdict verdict = run_item(batch, index, paths, lines ? &report : NULL, &error);
    batch->verdicts[verdict]++;
    if (verdict == FAILED && !console_interrupted())
        console_say(TONE_ERROR, "%s", error.message);
    if (lines) {
        report = report ? report : json_object();
        report_set(&report, "input", report_text(item_at(batch, index)->input));
        report_set(&report, "output", report_text(paths[SIGNAL_FIT] ? paths[SIGNAL_FIT] : ""));
        report_set(&report, "status", report_text(words[verdict]));
        if (verdict == FAILED)
            report_set(&report, "error", report_text(error.message));
        json_dumpf(report, lines, JSON_COMPACT);
        fputc('\n', lines);
        json_decref(report);
    }
    for (size_t i = 0; i < SIGNAL_OUTPUTS; i++)
        alloc_free(paths[i]);
}

static ths_status run_items(struct table_batch *batch, ths_error *error)
{
    const struct common_settings *common = &batch->settings->common;
    const size_t *verdicts = batch->verdicts;
    TRY(spare_inputs(batch, common->report, NULL, error));
    struct outputs outputs = {0};
    ths_status status = outputs_open(&outputs, common, PATHS(NULL), PATHS(common->report), error);
    for (size_t i = 0; status == THS_OK && i < batch->items.count && !console_interrupted(); i++)
        run_and_tell(batch, i, common->report ? outputs_at(&outputs, 0)->file : NULL);
    TRY(outputs_close(&outputs, status, &(struct warnings){0}, error));
    console_say(TONE_NOTE, "%zu done, %zu skipped%s, %zu failed", verdicts[DONE], verdicts[SKIPPED],
                verdicts[SKIPPED] ? " (--force redoes them)" : "", verdicts[FAILED]);
    if (batch->folders_left_out)
        console_say(TONE_NOTE, "subfolders left out: %zu; --recursive enters them", batch->folders_left_out);
    if (!batch->items.count)
        console_say(TONE_WARNING,
                    "no tables were found; in a folder their names must end in one of: " TABLE_EXTENSIONS);
    return verdicts[FAILED]
               ? FAIL(error, THS_ERROR_DATA, "%zu of %zu tables failed", verdicts[FAILED], batch->items.count)
               : THS_OK;
}

ths_status signal_batch(const struct settings *settings, size_t count, const char *folder, ths_error *error)
{
    const struct signal_settings *signal = &settings->signal;
    struct table_batch batch = {
        settings, .folders = {folder, signal->jumps, signal->kinks, signal->segments, signal->plot}};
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
