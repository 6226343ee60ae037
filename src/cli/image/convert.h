/* This reads one picture file, smooths it and writes it, frame by frame. */
#pragma once

#include "cli/image/file_job.h"
#include "cli/report.h"

/* Prints warnings. With --report, a non-null `report` receives the report, or null if memory ran out. An
 * error names its file. */
ths_status convert_file(struct file_job *job, json_t **report, ths_error *error);
