/* What posix.c can do better on Linux. linux.c does it, and no_extras.c does without. */
#pragma once

#include <stddef.h>

/* Of the cores that are online, and of the installed bytes: those that the process may use. */
double extras_usable_cores(double online);
double extras_usable_memory(double installed);

/* The bytes that count against RLIMIT_AS or RLIMIT_DATA. */
double extras_bytes_in_use(int resource);

/* The size and alignment of a huge page, which is far quicker to touch first than small ones; 0 if there are
 * none. */
size_t extras_huge_page(void);
void extras_use_huge_pages(void *block, size_t bytes);
