/* This reads one table, fits it and writes its outputs. */
#pragma once

#include "cli/report.h"

enum signal_output {
    SIGNAL_FIT,
    SIGNAL_JUMPS,
    SIGNAL_KINKS,
    SIGNAL_SEGMENTS,
    SIGNAL_PLOT,
    SIGNAL_REPORT,
    SIGNAL_OUTPUTS
};

/* Any path may be null. A non-null `report` receives the report. */
ths_status signal_file(const struct settings *settings, const char *input,
                       const char *const paths[SIGNAL_OUTPUTS], json_t **report, ths_error *error);
