/* Makes one of the project's own allocations fail, through the linker's --wrap. */
#pragma once

#include <stdbool.h>

/* The n-th allocation from now on fails, counting from 1. A program takes n from FAIL_ALLOCATION, and then
 * prints "unreached" at its end if it made fewer. */
void fail_allocation(long n);
bool allocation_has_failed(void);
