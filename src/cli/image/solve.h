/* This step has the library smooth the subject. */
#pragma once

#include "cli/image/conversion.h"

ths_status solve_subject(struct conversion *self, size_t time);
