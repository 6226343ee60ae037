/* One table, from reading it to its outputs. */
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

/* Any path but the fit's may be null. If `report` is not null, it receives one. */
ths_status signal_file(const struct settings *settings, const char *input,
                       const char *const paths[SIGNAL_OUTPUTS], json_t **report, ths_error *error);
