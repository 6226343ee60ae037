#include "cli/image/batch_plan.h"

#include "base/util.h"
#include "cli/console.h"
#include "io/image/codec.h"
#include "io/path.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

struct planner {
    struct batch_plan *plan;
    const struct settings *settings;
    const char *folder;
    ths_error *error;
};

/* The folders that a walk is inside of. */
struct ancestor {
    const struct ancestor *parent;
    const char *path;
};

static void free_item(struct batch_item *item)
{
    free(item->input);
    free(item->output);
    free(item->fault);
}

/* `suffix` follows the whole name, unless a format was asked for. */
static char *output_for(const struct planner *planner, const char *name, const char *suffix)
{
    const char *format = planner->settings->image.format, *extension = path_extension(name);
    if (!format)
        return path_join(planner->folder, name, suffix);
    char *output, *stem = strndup(name, strlen(name) - (*extension ? strlen(extension) + 1 : 0));
    char ending[16];
    snprintf(ending, sizeof ending, ".%s", format);
    output = stem ? path_join(planner->folder, stem, ending) : NULL;
    free(stem);
    return output;
}

/* `root` is the length of what the outputs' names leave out of `path`. */
static ths_status add_item(const struct planner *planner, const char *path, size_t root, const char *suffix,
                           const char *fault)
{
    struct batch_item item = {.input = strdup(path),
                              .output = output_for(planner, path + root, suffix),
                              .fault = fault ? strdup(fault) : NULL};
    item.name = item.input ? item.input + root : NULL;
    if (item.input && item.output && (item.fault || !fault) &&
        list_append(&planner->plan->items, &item, 1, sizeof item))
        return THS_OK;
    free_item(&item);
    return FAIL_MEMORY(planner->error);
}

/* A format that is only read becomes PNG. The old extension stays, so that a.gif and a.png do not collide. */
static const char *suffix_for(const struct input *input, const char *path)
{
    const struct codec *reader, *writer;
    bool is_only_read = codec_for_content(input, path, &reader, NULL) == THS_OK && !reader->write;
    return is_only_read && codec_for_extension(path_extension(path), &writer, NULL) != THS_OK ? ".png" : "";
}

/* In place, such a file's PNG from an earlier run is an input itself, and is not replaced. */
static bool has_png_beside_it(const struct planner *planner, const char *path, size_t root)
{
    char *output = output_for(planner, path + root, ".png"), *beside = NULL;
    bool is_named = output && asprintf(&beside, "%s.png", path) >= 0,
         found = is_named && path_is_same(output, beside);
    free(output);
    free(is_named ? beside : NULL);
    return found;
}

/* A file that cannot be opened counts if its name is a picture's, or if the user named it. */
static ths_status add_file(const struct planner *planner, const char *path, size_t root, bool named)
{
    struct input input;
    bool opened = input_open(&input, path, NULL) == THS_OK;
    bool counts = codec_claims(&input, path) || (named && !opened);
    const char *suffix = suffix_for(&input, path);
    input_close(&input);
    if (*suffix && has_png_beside_it(planner, path, root)) {
        console_say(TONE_NOTE, "%s: has its PNG already, and is passed over", path);
        return THS_OK;
    }
    if (counts)
        return add_item(planner, path, root, suffix, NULL);
    console_say(named ? TONE_WARNING : TONE_DETAIL, "%s: is no picture, and is passed over", path);
    return THS_OK;
}

static ths_status add_folder(const struct planner *planner, const struct ancestor *folder, size_t root);

static ths_status add_subfolder(const struct planner *planner, const struct ancestor *parent,
                                const char *path, size_t root)
{
    const struct settings *settings = planner->settings;
    const char *outputs[] = {planner->folder, settings->image.edges, settings->image.labels};
    for (size_t i = 0; i < COUNT(outputs); i++)
        if (outputs[i] && path_is_same(path, outputs[i]))
            return THS_OK;
    if (!settings->batch.recursive) {
        planner->plan->folders_left_out++;
        return THS_OK;
    }
    for (const struct ancestor *above = parent; above; above = above->parent)
        if (path_is_same(above->path, path)) {
            console_say(TONE_WARNING, "%s: leads back to %s, and is not entered", path, above->path);
            return THS_OK;
        }
    return add_folder(planner, &(struct ancestor){parent, path}, root);
}

static ths_status add_entry(const struct planner *planner, const struct ancestor *folder, const char *name,
                            size_t root)
{
    char *path = path_join(folder->path, name, "");
    if (!path)
        return FAIL_MEMORY(planner->error);
    struct stat facts;
    ths_status status = THS_OK;
    if (stat(path, &facts) != 0 || S_ISREG(facts.st_mode))
        status = add_file(planner, path, root, false);
    else if (S_ISDIR(facts.st_mode))
        status = add_subfolder(planner, folder, path, root);
    free(path);
    return status;
}

static ths_status add_folder(const struct planner *planner, const struct ancestor *folder, size_t root)
{
    DIR *entries = opendir(folder->path);
    if (!entries)
        return add_item(planner, folder->path, folder->parent ? root : 0, "", strerror(errno));
    ths_status status = THS_OK;
    for (const struct dirent *entry;
         status == THS_OK && !console_interrupted() && (entry = readdir(entries));)
        if (entry->d_name[0] != '.')
            status = add_entry(planner, folder, entry->d_name, root);
    closedir(entries);
    return status;
}

static ths_status add_operand(const struct planner *planner, const char *path)
{
    const struct settings *settings = planner->settings;
    struct stat facts;
    bool exists = stat(path, &facts) == 0;
    if (strcmp(path, "-") == 0 || (exists && !S_ISREG(facts.st_mode) && !S_ISDIR(facts.st_mode)))
        return FAIL_USAGE(planner->error,
                          "%s: a batch takes files and folders; give a pipe as 'thsmooth - OUT'", path);
    TRY(settings_check_paths(
        &settings->common, PATHS(path),
        PATHS(planner->folder, settings->image.edges, settings->image.labels, settings->common.report),
        planner->error));
    if (!exists || S_ISREG(facts.st_mode))
        return add_file(planner, path, (size_t)(path_name(path) - path), true);
    return add_folder(planner, &(struct ancestor){NULL, path},
                      strlen(path) + (path[strlen(path) - 1] != '/'));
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
        if (length)
            status = add_operand(planner, name);
    }
    list_free(&bytes);
    return status;
}

static int compare_items(const void *first, const void *second)
{
    const struct batch_item *a = first, *b = second;
    int order = strcmp(a->output, b->output);
    return order ? order : strcmp(a->input, b->input);
}

static bool mark_clash(struct batch_item *item, const struct batch_item *other)
{
    if (item->fault ||
        asprintf(&item->fault,
                 "it and %s would both become %s; rename one, or smooth them into different folders",
                 other->input, item->output) >= 0)
        return true;
    item->fault = NULL;
    return false;
}

/* Drops a file that was given twice, and marks different files with one output. */
static bool settle_names(struct list *list)
{
    struct batch_item *items = list->items;
    size_t kept = 0;
    bool marked = true;
    if (list->count)
        qsort(items, list->count, sizeof *items, compare_items);
    for (size_t i = 0; i < list->count; i++) {
        struct batch_item item = items[i], *last = kept ? &items[kept - 1] : NULL;
        bool clashes = last && strcmp(last->output, item.output) == 0;
        if (clashes && path_is_same(last->input, item.input)) {
            free_item(&item);
            continue;
        }
        if (clashes)
            marked &= mark_clash(last, &item) && mark_clash(&item, last);
        items[kept++] = item;
    }
    list->count = kept;
    return marked;
}

struct identity {
    dev_t device;
    ino_t inode;
};

static int compare_identities(const void *first, const void *second)
{
    const struct identity *a = first, *b = second;
    return a->device != b->device ? (a->device > b->device) - (a->device < b->device)
                                  : (a->inode > b->inode) - (a->inode < b->inode);
}

static struct identity identity_of(const char *path)
{
    struct stat facts;
    return stat(path, &facts) == 0 ? (struct identity){facts.st_dev, facts.st_ino} : (struct identity){0, 0};
}

/* Whether an item's output is a file that some other item reads. `inputs` are sorted. */
static bool overwrites_another(const struct batch_item *item, const struct identity *inputs, size_t count)
{
    struct identity output = identity_of(item->output), own = identity_of(item->input);
    const struct identity *found =
        output.inode ? bsearch(&output, inputs, count, sizeof output, compare_identities) : NULL;
    return found && (compare_identities(found, &own) != 0 ||
                     (found > inputs && compare_identities(found - 1, &own) == 0) ||
                     (found + 1 < inputs + count && compare_identities(found + 1, &own) == 0));
}

static bool protect_inputs(const struct list *list)
{
    struct batch_item *items = list->items;
    struct identity *inputs = alloc_zeroed(list->count, sizeof *inputs);
    if (!inputs)
        return false;
    for (size_t i = 0; i < list->count; i++)
        inputs[i] = identity_of(items[i].input);
    qsort(inputs, list->count, sizeof *inputs, compare_identities);
    bool marked = true;
    for (size_t i = 0; i < list->count; i++)
        if (!items[i].fault && overwrites_another(&items[i], inputs, list->count))
            marked &= (items[i].fault = strdup(
                           "its output is another input of this batch; choose another folder")) != NULL;
    free(inputs);
    return marked;
}

/* By the name alone, so that machines agree even if they see the folder at different times or places. */
static void keep_shard(struct list *list, struct shard shard)
{
    struct batch_item *items = list->items;
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if (path_hash(items[i].name) % shard.count + 1 == shard.index)
            items[kept++] = items[i];
        else
            free_item(&items[i]);
    list->count = kept;
}

ths_status batch_plan_make(struct batch_plan *plan, const struct settings *settings, size_t count,
                           const char *folder, ths_error *error)
{
    *plan = (struct batch_plan){.folder = folder};
    struct planner planner = {plan, settings, folder, error};
    for (size_t i = 0; i < count; i++)
        TRY(add_operand(&planner, settings_operand(&settings->common, i)));
    if (settings->batch.files_from)
        TRY(add_listed(&planner, settings->batch.files_from));
    if (!settle_names(&plan->items) || !protect_inputs(&plan->items))
        return FAIL_MEMORY(error);
    for (size_t i = 0; settings->common.report && i < plan->items.count; i++) {
        const struct batch_item *item = (struct batch_item *)plan->items.items + i;
        TRY(settings_check_paths(&settings->common, PATHS(NULL, item->input), PATHS(settings->common.report),
                                 error));
    }
    if (settings->batch.shard.count)
        keep_shard(&plan->items, settings->batch.shard);
    return THS_OK;
}

void batch_plan_free(struct batch_plan *plan)
{
    for (size_t i = 0; i < plan->items.count; i++)
        free_item((struct batch_item *)plan->items.items + i);
    list_free(&plan->items);
}
