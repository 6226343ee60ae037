#pragma once

#include "cli/settings.h"

#include <stdio.h>

void help_print_usage(FILE *file, enum command command);
void help_print(FILE *file, enum command command);
