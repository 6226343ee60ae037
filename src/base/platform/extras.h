/* What posix.c can do better on Linux. linux.c does it, and no_extras.c does without. */
#pragma once

#include <stddef.h>

/* These return how many of the online cores, or of the installed bytes, the process may use. */
double extras_usable_cores(double online);
double extras_usable_memory(double installed);

/* Returns the bytes that count against RLIMIT_AS or RLIMIT_DATA. */
double extras_bytes_in_use(int resource);

/* Returns the bytes in a huge page, or 0 if the system has none. */
size_t extras_huge_page(void);
void extras_use_huge_pages(void *block, size_t bytes);
