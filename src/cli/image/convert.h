/* One picture file to another: read, smooth and write, frame by frame. */
#pragma once

#include "cli/report.h"
#include "cli/settings.h"

struct file_job {
    const struct settings *settings;
    const char *input;
    const char *output, *edges;    /* either may be null */
    const ths_image *guide, *mask; /* may be null */
    ths_control control;
    bool durable; /* wait for the disk */
    /* If not null, called once the memory needed is known. It may wait, and may change the control. */
    void (*reserve)(struct file_job *job, size_t bytes);
    void *user;
};

/* Prints warnings. With --report, gives a report, which is null if memory ran out. An error names its file.
 */
ths_status smooth_file(struct file_job *job, json_t **report, ths_error *error);
