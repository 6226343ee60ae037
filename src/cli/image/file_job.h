/* One picture file's share of a command. */
#pragma once

#include "cli/outputs.h"

/* The places of its outputs. The maps are in the order of their kinds. */
enum { OUT_PICTURE, OUT_MAPS, OUT_REPORT = OUT_MAPS + MAP_KINDS, OUT_COUNT };

struct file_job {
    const struct settings *settings;
    const char *input;
    const char *paths[OUT_COUNT]; /* of the outputs; any may be null */
    const char
        *stack_paths[OUT_COUNT]; /* those that are not null take their place if the file has several frames */
    struct outputs outputs;      /* not yet open */
    const ths_image *companions[COMPANIONS]; /* any may be null */
    ths_control control;
    /* If not null, called once the memory needed is known. It may wait, and may change the control. */
    void (*reserve)(struct file_job *job, size_t bytes);
    void *user;
};

static inline bool job_wants(const struct file_job *job, enum map_kind kind)
{
    return job->paths[OUT_MAPS + kind];
}

/* All that the job reads, for outputs_check. */
#define JOB_INPUTS(input, settings)                                                                   \
    PATHS(input, (settings)->image.companions[COMPANION_GUIDE],                                       \
          (settings)->image.companions[COMPANION_MASK], (settings)->image.companions[COMPANION_ONLY], \
          (settings)->image.companions[COMPANION_PSF])
