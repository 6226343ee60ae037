#include "cli/image/batch/plan.h"

#include "base/alloc.h"
#include "base/util.h"
#include "cli/console.h"
#include "cli/image/batch/clashes.h"
#include "cli/image/batch/joint_table.h"
#include "cli/image/maps.h"
#include "cli/walk.h"
#include "io/image/codec.h"
#include "io/image/sidecars.h"
#include "io/path.h"
#include "io/text.h"

#include <string.h>

struct planner {
    struct batch_plan *plan;
    const struct settings *settings;
    const char *folder;
    bool is_survey; /* A survey enters all folders, and prints nothing. */
    size_t enough;  /* A survey gives up at this many items. */
    ths_error *error;
};

static void free_item(struct batch_item *item)
{
    alloc_free(item->input);
    for (size_t i = 0; i < OUT_COUNT; i++) {
        alloc_free(item->paths[i]);
        alloc_free(item->stack_paths[i]);
    }
    alloc_free(item->fault);
}

/* `suffix` follows the whole name, unless a format was asked for. */
static char *output_for(const struct planner *planner, const char *name, const char *suffix)
{
    const char *format = planner->settings->image.format;
    if (!format)
        return path_join(planner->folder, name, suffix);
    char *renamed = path_with_extension(name, format);
    char *output = renamed ? path_join(planner->folder, renamed, "") : NULL;
    alloc_free(renamed);
    return output;
}

static char *map_for(const struct planner *planner, const struct batch_item *item, enum map_kind kind,
                     const char *usual_suffix)
{
    const struct image_settings *image = &planner->settings->image;
    if (kind == MAP_TABLE && joint_table_path(planner->settings))
        return joint_table_part(image->maps[kind], item->input);
    const char *asked = image->map_formats[kind];
    char suffix[16];
    snprintf(suffix, sizeof suffix, ".%s", asked ? asked : "");
    return path_join(image->maps[kind], item->name, asked ? suffix : usual_suffix);
}

static bool name_maps(const struct planner *planner, struct batch_item *item)
{
    for (enum map_kind kind = 0; kind < MAP_KINDS; kind++) {
        if (!planner->settings->image.maps[kind])
            continue;
        item->paths[OUT_MAPS + kind] = map_for(planner, item, kind, map_formats[kind].usual);
        item->stack_paths[OUT_MAPS + kind] = map_for(planner, item, kind, map_formats[kind].for_stacks);
        if (!item->paths[OUT_MAPS + kind] || !item->stack_paths[OUT_MAPS + kind])
            return false;
    }
    return true;
}

static bool name_outputs(const struct planner *planner, struct batch_item *item, const char *suffix)
{
    struct shard shard = planner->settings->batch.shard;
    char *output = item->paths[OUT_PICTURE] = output_for(planner, item->name, suffix);
    char *namesake = path_join(planner->folder, item->name, "");
    bool is_named = output && namesake;
    if (is_named) {
        item->output_name = output + strlen(namesake) - strlen(item->name);
        item->is_in_place =
            planner->settings->common.force && path_is_same(item->input, *suffix ? namesake : output);
    }
    alloc_free(namesake);
    /* The name alone decides the shard, so that machines agree even if they see the folder at different times
     * or places. */
    item->is_ours = !shard.count || path_hash(item->name) % shard.count + 1 == shard.index;
    return is_named && name_maps(planner, item);
}

/* `root` is the length of what the outputs' names leave out of `path`. */
static ths_status add_item(const struct planner *planner, const char *path, size_t root, const char *suffix,
                           const char *fault)
{
    struct batch_item item = {.input = strdup(path), .fault = fault ? strdup(fault) : NULL};
    item.name = item.input ? item.input + root : NULL;
    if (item.input && name_outputs(planner, &item, suffix) && (item.fault || !fault) &&
        list_append(&planner->plan->items, &item, 1, sizeof item))
        return THS_OK;
    free_item(&item);
    return FAIL_MEMORY(planner->error);
}

static void pass_over(const struct planner *planner, enum tone tone, const char *path, const char *reason)
{
    if (!planner->is_survey)
        console_say(tone, "%s: %s, and is passed over", path, reason);
}

/* A format that is only read becomes PNG. The old extension stays, so that a.gif and a.png do not collide. */
static const char *suffix_for(const struct input *input, const char *path)
{
    const struct codec *reader, *writer;
    bool is_only_read = codec_for_content(input, path, &reader, NULL) == THS_OK && !reader->write;
    return is_only_read && codec_for_extension(path_extension(path), &writer, NULL) != THS_OK ? ".png" : "";
}

/* In a batch in place, the PNG that an earlier run made of a read-only format is an input itself, and is not
 * replaced. */
static bool has_png_beside_it(const struct planner *planner, const char *path, size_t root)
{
    char *output = output_for(planner, path + root, ".png"), *beside = text_format("%s.png", path);
    bool found = output && beside && path_is_same(output, beside);
    alloc_free(output);
    alloc_free(beside);
    return found;
}

/* A file that cannot be opened counts if its name is a picture's, or if the user named it. */
static ths_status add_file(const struct planner *planner, const char *path, size_t root, bool named)
{
    struct input input;
    bool opened = input_open(&input, path, NULL) == THS_OK;
    bool counts =
        named ? codec_claims(&input, path) || !opened : codec_claims(&input, path) && !sidecars_include(path);
    const char *suffix = suffix_for(&input, path);
    input_close(&input);
    if (*suffix && has_png_beside_it(planner, path, root)) {
        pass_over(planner, TONE_NOTE, path, "has its PNG already");
        return THS_OK;
    }
    if (counts)
        return add_item(planner, path, root, suffix, NULL);
    pass_over(planner, named ? TONE_WARNING : TONE_DETAIL, path, "is no picture");
    return THS_OK;
}

static ths_status visit_file(void *planner, const char *path, size_t root, const char *fault)
{
    const struct planner *self = planner;
    TRY(fault ? add_item(self, path, root, "", fault) : add_file(self, path, root, false));
    return self->plan->items.count < self->enough ? THS_OK : THS_ERROR_CANCELLED;
}

static ths_status add_folder(const struct planner *planner, const char *path)
{
    const struct settings *settings = planner->settings;
    const char *outputs[OUT_COUNT] = {[OUT_PICTURE] = planner->folder};
    memcpy(outputs + OUT_MAPS, settings->image.maps, sizeof settings->image.maps);
    struct walk walk = {.outputs = {outputs, OUT_COUNT},
                        .is_recursive = settings->batch.recursive || planner->is_survey,
                        .is_silent = planner->is_survey,
                        .visit = visit_file,
                        .user = (void *)planner,
                        .error = planner->error};
    TRY(walk_folder(&walk, path));
    planner->plan->takes_folder = true;
    planner->plan->folders_left_out += walk.folders_left_out;
    return THS_OK;
}

static ths_status add_operand(const struct planner *planner, const char *path)
{
    const struct settings *settings = planner->settings;
    struct file_facts facts;
    bool exists = system_facts(path, &facts);
    if (strcmp(path, "-") == 0 || (exists && facts.kind == FILE_STREAM))
        return FAIL_USAGE(planner->error,
                          "%s: a batch takes files and folders; give a pipe as 'thsmooth - OUT'", path);
    const char *outputs[OUT_COUNT] = {
        [OUT_PICTURE] = planner->folder, [OUT_REPORT] = settings->common.report};
    memcpy(outputs + OUT_MAPS, settings->image.maps, sizeof settings->image.maps);
    TRY(outputs_check(&settings->common, PATHS(path), (struct paths){outputs, OUT_COUNT}, planner->error));
    if (!exists || facts.kind == FILE_PLAIN)
        return add_file(planner, path, (size_t)(path_name(path) - path), true);
    return add_folder(planner, path);
}

static ths_status add_listed(const struct planner *planner, const char *path)
{
    struct input input;
    struct list bytes = {0};
    ths_status status = input_open(&input, path, planner->error);
    if (status == THS_OK)
        status = input_read_all(&input, &bytes, planner->settings->common.max_memory, planner->error);
    input_close(&input);
    error_about(status, path, planner->error);
    const char *ends = status == THS_OK && memchr(bytes.items, 0, bytes.count) ? "" : "\r\n";
    for (size_t at = 0, length; status == THS_OK && at < bytes.count; at += length + 1) {
        char *name = (char *)bytes.items + at;
        length = strcspn(name, ends);
        name[length] = '\0';
        system_take_path(name);
        if (length)
            status = add_operand(planner, name);
    }
    list_free(&bytes);
    return status;
}

static int compare_outputs(const void *first, const void *second)
{
    const struct batch_item *a = first, *b = second;
    return strcmp(a->paths[OUT_PICTURE], b->paths[OUT_PICTURE]);
}

static int compare_items(const void *first, const void *second)
{
    const struct batch_item *a = first, *b = second;
    return compare_outputs(a, b) ? compare_outputs(a, b) : strcmp(a->input, b->input);
}

/* Drops a file that was given twice. */
static void sort_items(struct list *list)
{
    struct batch_item *items = list->items;
    size_t kept = 0;
    if (list->count)
        qsort(items, list->count, sizeof *items, compare_items);
    for (size_t i = 0; i < list->count; i++) {
        const struct batch_item *last = kept ? &items[kept - 1] : NULL;
        if (last && compare_outputs(last, &items[i]) == 0 && path_is_same(last->input, items[i].input))
            free_item(&items[i]);
        else
            items[kept++] = items[i];
    }
    list->count = kept;
}

ths_status batch_plan_make(struct batch_plan *plan, const struct settings *settings, size_t count,
                           const char *folder, ths_error *error)
{
    *plan = (struct batch_plan){.folder = folder};
    struct planner planner = {plan, settings, folder, .enough = SIZE_MAX, .error = error};
    for (size_t i = 0; i < count; i++)
        TRY(add_operand(&planner, settings_operand(&settings->common, i)));
    if (settings->batch.files_from)
        TRY(add_listed(&planner, settings->batch.files_from));
    sort_items(&plan->items);
    const struct batch_item *item;
    for (size_t i = 0; settings->common.report && (item = batch_item_at(plan, i)); i++)
        TRY(outputs_check(&settings->common, PATHS(NULL, item->input), PATHS(settings->common.report),
                          error));
    return clashes_mark(plan->items.items, plan->items.count) ? THS_OK : FAIL_MEMORY(error);
}

bool batch_plan_covers_folder(const struct batch_plan *plan, const struct settings *settings)
{
    struct batch_plan whole = {0};
    struct planner planner = {&whole, settings, plan->folder, .is_survey = true,
                              .enough = plan->items.count + 1};
    bool covers = add_folder(&planner, plan->folder) == THS_OK && !console_interrupted();
    for (size_t i = 0; covers && i < whole.items.count; i++) {
        const struct batch_item *own = bsearch(batch_item_at(&whole, i), plan->items.items, plan->items.count,
                                               sizeof *own, compare_outputs);
        covers = own && own->is_in_place;
    }
    batch_plan_free(&whole);
    return covers;
}

void batch_plan_free(struct batch_plan *plan)
{
    for (size_t i = 0; i < plan->items.count; i++)
        free_item(batch_item_at(plan, i));
    list_free(&plan->items);
}
