/* One picture file's share of a command. */
#pragma once

#include "cli/settings.h"

struct file_job {
    const struct settings *settings;
    const char *input;
    const char *output, *edges, *labels; /* any may be null */
    const ths_image *guide, *mask;       /* may be null */
    ths_control control;
    bool durable; /* wait for the disk */
    /* If not null, called once the memory needed is known. It may wait, and may change the control. */
    void (*reserve)(struct file_job *job, size_t bytes);
    void *user;
};
