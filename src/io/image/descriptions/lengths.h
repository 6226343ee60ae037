/* Units of length, as OME and ImageJ spell them. */
#pragma once

/* 0 for a unit that is not known, such as "pixel". */
double metres_in(const char *unit);

/* The spelling for our own files, in UTF-8 and without ImageJ's escapes. */
const char *unit_in_utf8(const char *unit);
const char *unit_for_imagej(const char *unit);
