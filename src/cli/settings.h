/* What the command line asked for. */
#pragma once

#include "base/alloc.h"
#include "base/error.h"

enum command { COMMAND_IMAGE, COMMAND_SIGNAL, COMMAND_RECOVER, COMMAND_SWEEP, COMMAND_COUNT };

struct interval {
    double low, high; /* NaN if not given; both 0 for "auto" */
};

struct shard {
    size_t index, count; /* from 1; 0 if not given */
};

/* A number that was not given is NaN, a choice -1 and a text null. A choice follows its enum's order. */
struct settings {
    enum command command;
    struct list operands, columns; /* of const char * */
    bool help, version, quiet, verbose;
    double threads, max_memory;
    const char *report, *plot;
    double mu, alpha, lambda, sigma;

    int start, solver, effort, depth, preset;
    double tol, max_steps, quality, antialias, chroma, detail;
    int per_channel, relative, round, dejpeg;
    bool strip, recursive, force, keep_dates;
    const char *edges, *format, *guide, *mask, *folder, *files_from;
    struct interval range;
    struct shard shard;
    double max_pixels, max_metadata, max_scans;

    double at_x, at_y;

    int method, equalise, separator, decimal;
    bool joint;
    double min_length, max_jumps;
    const char *jumps;

    bool weighted;
    double rho, restarts, seed;
};

/* Null past the last. */
static inline const char *settings_operand(const struct settings *settings, size_t index)
{
    return index < settings->operands.count ? ((const char **)settings->operands.items)[index] : NULL;
}

/* Call settings_free even after a failure. */
ths_status settings_parse(struct settings *settings, int argc, char **argv, ths_error *error);
void settings_free(struct settings *settings);

/* `number` if it was given. */
double given_or(double number, double otherwise);

/* The threads and the memory limit, with their defaults filled in. */
ths_control settings_control(const struct settings *settings);

/* Refuses outputs that are inputs or each other. With --force, outputs[0] may be inputs[0]. Paths may be
 * null. */
ths_status settings_check_paths(const struct settings *settings, const char *const *inputs,
                                size_t input_count, const char *const *outputs, size_t output_count,
                                ths_error *error);

#define FAIL_USAGE(error, ...) FAIL(error, THS_ERROR_ARGUMENT, __VA_ARGS__)
