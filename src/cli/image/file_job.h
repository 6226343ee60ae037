/* A file job is one picture file's share of a command. */
#pragma once

#include "cli/outputs.h"

/* These index a job's outputs. The maps are in the order of their kinds. */
enum { OUT_PICTURE, OUT_MAPS, OUT_REPORT = OUT_MAPS + MAP_KINDS, OUT_COUNT };

struct file_job {
    const struct settings *settings;
    const char *input;
    const char *paths[OUT_COUNT]; /* Any output's path may be null. */
    /* If the file has several frames, those of these paths that are set replace `paths`. */
    const char *stack_paths[OUT_COUNT];
    struct outputs outputs;                  /* The outputs are not yet open. */
    const ths_image *companions[COMPANIONS]; /* Any may be null. */
    ths_control control;
    /* Only a batch sets this. It is called once the memory needed is known, and may wait and change the
     * control. */
    void (*reserve)(struct file_job *job, size_t bytes);
    void *user;
};

static inline bool job_is_in_batch(const struct file_job *job)
{
    return job->reserve;
}

static inline bool job_wants(const struct file_job *job, enum map_kind kind)
{
    return job->paths[OUT_MAPS + kind];
}

/* JOB_INPUTS lists all files that the job reads, for outputs_check. */
#define JOB_INPUTS(input, settings)                                                                   \
    PATHS(input, (settings)->image.companions[COMPANION_GUIDE],                                       \
          (settings)->image.companions[COMPANION_MASK], (settings)->image.companions[COMPANION_ONLY], \
          (settings)->image.companions[COMPANION_PSF])
