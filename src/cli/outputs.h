/* A command writes all its files as one set. They are checked against its inputs and each other, written
 * aside, and then given their names together. An input is replaced last, and only if nothing that it holds
 * would be lost. */
#pragma once

#include "base/warnings.h"
#include "cli/settings.h"
#include "io/output.h"

/* Any of the paths may be null. */
struct paths {
    const char *const *list;
    size_t count;
};

#define PATHS(...)                                 \
    ((struct paths){(const char *[]){__VA_ARGS__}, \
                    sizeof((const char *[]){__VA_ARGS__}) / sizeof(const char *)})

/* The struct must start zeroed. */
struct outputs {
    const struct common_settings *common;
    struct list inputs, files;
    size_t named; /* The first `named` files were opened together; the others were added. */
    bool durable; /* Closing waits for the disk, even if no input is replaced. */
    /* This is called with the first file once all are complete, and before any has its name. It may be
     * null. */
    ths_status (*before_naming)(void *user, FILE *first, ths_error *error);
    void *user;
};

/* Refuses outputs that are inputs or each other. With --force, the first output may be the first input. */
ths_status outputs_check(const struct common_settings *common, struct paths inputs, struct paths paths,
                         ths_error *error);

/* Checks the paths, and opens those that are not null. Each is then known by its place among them. Call
 * outputs_close even after a failure. */
ths_status outputs_open(struct outputs *outputs, const struct common_settings *common, struct paths inputs,
                        struct paths paths, ths_error *error);

/* Returns null if that output was not asked for. The pointer is valid until a file is added. */
struct output *outputs_at(const struct outputs *outputs, size_t index);
const char *outputs_path(const struct outputs *outputs, size_t index);

bool outputs_replace_input(const struct outputs *outputs);

/* Has `write` fill an output, unless it was not asked for. An error names the path. */
typedef ths_status output_write_fn(FILE *file, const void *content, ths_error *error);
ths_status outputs_write(const struct outputs *outputs, size_t index, output_write_fn *write,
                         const void *content, ths_error *error);

/* Adds a file that goes with one of the others, and writes `bytes` to it. Two outputs may share such a
 * file. */
ths_status outputs_add(struct outputs *outputs, const char *path, const struct list *bytes, bool is_an_input,
                       ths_error *error);

/* Refuses if the first input is being replaced and `warnings` tell of a loss, unless --allow-loss is given.
 */
ths_status outputs_check_losses(const struct outputs *outputs, struct warnings *warnings, ths_error *error);

/* If `status` is THS_OK and the losses allow it, gives every file its name, and else discards them all.
 * Returns the first failure. */
ths_status outputs_close(struct outputs *outputs, ths_status status, struct warnings *warnings,
                         ths_error *error);
