/* Units of length, as OME and ImageJ spell them. */
#pragma once

/* Returns 0 for an unknown unit, such as "pixel". */
double metres_in(const char *unit);

/* Returns the spelling for our own files, in UTF-8 and without ImageJ's escapes. */
const char *unit_in_utf8(const char *unit);
const char *unit_for_imagej(const char *unit);
