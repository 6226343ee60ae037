/* The library names a setting in backticks, and the program's users know it as an option. */
#pragma once

#include <stddef.h>

/* Copies `message`, with `effort=best` as --effort best. Backticks round anything but a setting stay. */
void spell_as_options(const char *message, char *text, size_t size);
