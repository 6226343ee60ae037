#include "cli/image/batch/records.h"

#include "io/path.h"

#include <inttypes.h>
#include <search.h>
#include <string.h>

#define HASH "%016" PRIx64

enum { HASH_DIGITS = 16, WITHDRAWN = 0 };

void record_spell_run(char line[RECORD_SIZE], struct shard shard, const char *recipe)
{
    snprintf(line, RECORD_SIZE, "run %zu/%zu " HASH "%.*s", shard.count ? shard.index : 1,
             shard.count ? shard.count : 1, path_hash(recipe), (int)strcspn(recipe, "\n"), recipe);
}

void record_spell_done(char line[RECORD_SIZE], struct journal_record record)
{
    snprintf(line, RECORD_SIZE, "done " HASH " " HASH " " HASH " " HASH, record.name, record.original,
             record.result, record.recipe);
}

static int compare_names(const void *first, const void *second)
{
    const struct journal_record *a = first, *b = second;
    return (a->name > b->name) - (a->name < b->name);
}

static int compare_results(const void *first, const void *second)
{
    const struct journal_record *a = first, *b = second;
    return (a->result > b->result) - (a->result < b->result);
}

static const struct journal_record *find(void *const *tree, struct journal_record key,
                                         int (*compare)(const void *, const void *))
{
    const struct journal_record *const *found = tfind(&key, tree, compare);
    return found ? *found : NULL;
}

/* Version 1 kept a journal for each shard, and none could see the others'. So it only outranks itself. */
static bool outranks(const struct journal_record *later, const struct journal_record *earlier)
{
    if (later->result || earlier->result)
        return later->result;
    return later->source == earlier->source || earlier->original == WITHDRAWN;
}

static bool add_record(struct records *records, struct journal_record record)
{
    struct journal_record *copy = arena_take(&records->arena, 1, sizeof record);
    if (!copy)
        return false;
    *copy = record;
    struct journal_record **named = tsearch(copy, &records->by_name, compare_names);
    if (named && outranks(copy, *named))
        *named = copy;
    return named && (!record.result || tsearch(copy, &records->by_result, compare_results));
}

/* Finds or adds the recipe. Returns null if memory runs out. */
static struct recipe *recipe_for(struct records *records, uint64_t hash)
{
    struct list *recipes = &records->recipes;
    for (size_t i = 0; i < recipes->count; i++)
        if (((struct recipe *)recipes->items)[i].hash == hash)
            return (struct recipe *)recipes->items + i;
    if (!list_append(recipes, &(struct recipe){.hash = hash}, 1, sizeof(struct recipe)))
        return NULL;
    return (struct recipe *)recipes->items + recipes->count - 1;
}

static bool begin_shard(struct records *records, struct shard shard)
{
    struct list *begun = &records->shards_begun;
    bool is_new_round = shard.count != records->shard_count;
    for (size_t i = 0; i < begun->count; i++)
        is_new_round |= ((size_t *)begun->items)[i] == shard.index;
    if (is_new_round)
        begun->count = 0;
    records->shard_count = shard.count;
    return list_append(begun, &shard.index, 1, sizeof shard.index);
}

/* Takes `count` hashes with a space between each two. Returns false unless all are whole. */
static bool take_hashes(const char **text, uint64_t *hashes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        *text += **text == ' ';
        if (strspn(*text, "0123456789abcdef") != HASH_DIGITS)
            return false;
        hashes[i] = strtoull(*text, NULL, 16);
        *text += HASH_DIGITS;
    }
    return true;
}

static bool read_run(struct records *records, const char *text, struct record_source source)
{
    char *end;
    struct shard shard = {.index = strtoul(text, &end, 10)};
    shard.count = strtoul(end + (*end == '/'), &end, 10);
    uint64_t hash;
    text = end;
    if (!take_hashes(&text, &hash, 1))
        return true;
    struct recipe *recipe = recipe_for(records, hash);
    if (!recipe)
        return false;
    snprintf(recipe->words, sizeof recipe->words, "%.*s", (int)strcspn(text, "\n"), text);
    if (source.number)
        return true;
    records->last_recipe = hash;
    return begin_shard(records, shard);
}

static bool read_done(struct records *records, const char *text, struct record_source source)
{
    uint64_t hashes[4];
    if (!take_hashes(&text, hashes, 4))
        return true;
    struct recipe *recipe = recipe_for(records, hashes[3]);
    if (!recipe)
        return false;
    recipe->has_results = true;
    return add_record(records, (struct journal_record){hashes[0] ^ source.folder, hashes[1], hashes[2],
                                                       hashes[3], source.number});
}

static bool read_version_1(struct records *records, const char *text, struct record_source source)
{
    uint64_t hashes[2];
    if (!take_hashes(&text, hashes, 2))
        return true;
    records->has_version_1 = true;
    return add_record(records,
                      (struct journal_record){hashes[0] ^ source.folder, hashes[1], .source = source.number});
}

bool records_read(struct records *records, FILE *file, struct record_source source)
{
    bool has_room = true;
    for (char line[RECORD_SIZE + 1]; has_room && fgets(line, sizeof line, file);)
        if (strncmp(line, "run ", 4) == 0)
            has_room = read_run(records, line + 4, source);
        else if (strncmp(line, "done ", 5) == 0)
            has_room = read_done(records, line + 5, source);
        else
            has_room = read_version_1(records, line, source);
    return has_room;
}

/* A node starts with the address of its record, which is the arena's. */
static void empty_tree(void **tree, int (*compare)(const void *, const void *))
{
    while (*tree)
        tdelete(*(void **)*tree, tree, compare);
}

void records_free(struct records *records)
{
    empty_tree(&records->by_name, compare_names);
    empty_tree(&records->by_result, compare_results);
    list_free(&records->recipes);
    list_free(&records->shards_begun);
    arena_free(&records->arena);
}

/* The journal of any folder on the way may have named the file. */
const struct journal_record *records_about(const struct records *records, const char *name)
{
    for (size_t length = 0; name[length]; length++) {
        if (length && name[length - 1] != '/')
            continue;
        char folder[PATH_SIZE];
        snprintf(folder, sizeof folder, "%.*s", (int)length, name);
        struct journal_record key = {.name = path_hash(name + length) ^ path_hash(folder)};
        const struct journal_record *record = find(&records->by_name, key, compare_names);
        if (record)
            return record;
    }
    return NULL;
}

/* A result is known under any name, unless it is no different from its original. */
bool records_show_done(const struct records *records, const char *name, uint64_t content)
{
    const struct journal_record *named = records_about(records, name);
    const struct journal_record *alike =
        find(&records->by_result, (struct journal_record){.result = content}, compare_results);
    if (alike && alike->original != content)
        return true;
    if (named && !named->result)
        return named->original != WITHDRAWN && named->original != content;
    return named && named->result == content;
}

const struct recipe *records_recipe(const struct records *records, const char *recipe, bool other)
{
    const struct recipe *recipes = records->recipes.items;
    for (size_t i = 0; i < records->recipes.count; i++)
        if (recipes[i].has_results && (recipes[i].hash != path_hash(recipe)) == other)
            return &recipes[i];
    return NULL;
}
