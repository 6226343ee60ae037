#include "cli/image/batch/joint_table.h"

#include "base/alloc.h"
#include "base/util.h"
#include "io/output.h"
#include "io/path.h"
#include "io/table/writer.h"
#include "io/text.h"

#include <inttypes.h>
#include <string.h>

struct table_joining {
    FILE *file;
    char *header; /* This is the first part's header. */
    const char *first_input;
    struct list line; /* The line includes its line end and a zero. */
    bool lacks_memory;
};

/* Returns false at the end of the part. */
static bool read_line(struct table_joining *self, FILE *part)
{
    self->line.count = 0;
    for (char piece[BUFSIZ] = ""; !strchr(piece, '\n') && fgets(piece, sizeof piece, part);
         self->line.count--)
        if (!list_append(&self->line, piece, strlen(piece) + 1, 1)) {
            self->lacks_memory = true;
            return false;
        }
    return self->line.count > 0;
}

const char *joint_table_path(const struct settings *settings)
{
    const char *path = settings->image.maps[MAP_TABLE];
    return path && path_has_extension(path, "csv") && !path_is_folder(path) ? path : NULL;
}

char *joint_table_part(const char *path, const char *input)
{
    const char *name = path_name(path);
    return text_format("%.*s.%s.parts/%016" PRIx64 ".csv", (int)(name - path), path, name, path_hash(input));
}

static ths_status take_header(struct table_joining *self, const char *input, ths_error *error)
{
    if (!self->header) {
        self->header = strdup((const char *)self->line.items);
        self->first_input = input;
        fprintf(self->file, "file,%s", (const char *)self->line.items);
    }
    if (!self->header)
        return FAIL_MEMORY(error);
    if (strcmp(self->header, (const char *)self->line.items) != 0)
        return FAIL(error, THS_ERROR_DATA, "%s has other columns than %s; give --table a folder", input,
                    self->first_input);
    return THS_OK;
}

static ths_status append_part(struct table_joining *self, const struct batch_item *item, ths_error *error)
{
    FILE *part = item->is_ours ? system_open(item->paths[OUT_MAPS + MAP_TABLE], OPEN_TO_READ) : NULL;
    if (!part)
        return THS_OK;
    ths_status status = THS_OK;
    if (read_line(self, part))
        status = take_header(self, item->input, error);
    while (status == THS_OK && read_line(self, part)) {
        writer_text(&(struct table_writer){.file = self->file, .separator = ','}, item->name, "");
        fprintf(self->file, ",%s", (const char *)self->line.items);
    }
    if (ferror(part) || self->lacks_memory)
        status = FAIL(error, THS_ERROR_SYSTEM, "the rows of %s cannot be read back", item->input);
    fclose(part);
    return status;
}

ths_status joint_table_write(const char *path, const struct batch_plan *plan, ths_error *error)
{
    struct output output = {0};
    ths_status status = output_open(&output, path, error);
    struct table_joining joining = {.file = output.file};
    for (size_t i = 0; status == THS_OK && i < plan->items.count; i++)
        status = append_part(&joining, batch_item_at(plan, i), error);
    alloc_free(joining.header);
    list_free(&joining.line);
    return error_about(output_close(&output, status, error), path, error);
}

void joint_table_remove_parts(const struct batch_plan *plan)
{
    const char *part = NULL;
    for (size_t i = 0; i < plan->items.count; i++) {
        part = batch_item_at(plan, i)->paths[OUT_MAPS + MAP_TABLE];
        system_remove(part);
    }
    char *folder = part ? path_folder(part) : NULL;
    if (folder)
        system_remove(folder);
    alloc_free(folder);
}
