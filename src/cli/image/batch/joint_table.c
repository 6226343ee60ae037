#include "cli/image/batch/joint_table.h"

#include "base/util.h"
#include "io/output.h"
#include "io/path.h"
#include "io/table/writer.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct joining {
    FILE *file;
    char *header; /* of the first part */
    const char *first_input;
    char *line;
    size_t room; /* of the line */
};

const char *joint_table_path(const struct settings *settings)
{
    const char *path = settings->image.maps[MAP_TABLE];
    return path && path_has_extension(path, "csv") && !path_is_folder(path) ? path : NULL;
}

char *joint_table_part(const char *path, const char *input)
{
    char *part;
    const char *name = path_name(path);
    int length =
        asprintf(&part, "%.*s.%s.parts/%016" PRIx64 ".csv", (int)(name - path), path, name, path_hash(input));
    return length < 0 ? NULL : part;
}

static ths_status take_header(struct joining *self, const char *input, ths_error *error)
{
    if (!self->header) {
        self->header = strdup(self->line);
        self->first_input = input;
        fprintf(self->file, "file,%s", self->line);
    }
    if (!self->header)
        return FAIL_MEMORY(error);
    if (strcmp(self->header, self->line) != 0)
        return FAIL(error, THS_ERROR_DATA, "%s has other columns than %s; give --table a folder", input,
                    self->first_input);
    return THS_OK;
}

static ths_status append_part(struct joining *self, const struct batch_item *item, ths_error *error)
{
    FILE *part = item->is_ours ? fopen(item->paths[OUT_MAPS + MAP_TABLE], "rb") : NULL;
    if (!part)
        return THS_OK;
    ths_status status = THS_OK;
    if (getline(&self->line, &self->room, part) > 0)
        status = take_header(self, item->input, error);
    while (status == THS_OK && !feof(part) && !ferror(part) && getline(&self->line, &self->room, part) > 0) {
        writer_text(&(struct writer){.file = self->file, .separator = ','}, item->name, "");
        fprintf(self->file, ",%s", self->line);
    }
    if (ferror(part))
        status = FAIL(error, THS_ERROR_SYSTEM, "the rows of %s cannot be read back", item->input);
    fclose(part);
    return status;
}

ths_status joint_table_write(const char *path, const struct batch_plan *plan, ths_error *error)
{
    struct output output = {0};
    ths_status status = output_open(&output, path, error);
    struct joining joining = {.file = output.file};
    for (size_t i = 0; status == THS_OK && i < plan->items.count; i++)
        status = append_part(&joining, batch_item_at(plan, i), error);
    free(joining.header);
    free(joining.line);
    return error_about(output_close(&output, status, error), path, error);
}

void joint_table_remove_parts(const struct batch_plan *plan)
{
    const char *part = NULL;
    for (size_t i = 0; i < plan->items.count; i++) {
        part = batch_item_at(plan, i)->paths[OUT_MAPS + MAP_TABLE];
        unlink(part);
    }
    char *folder = part ? path_folder(part) : NULL;
    if (folder)
        rmdir(folder);
    free(folder);
}
