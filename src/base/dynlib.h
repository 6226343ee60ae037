/* Loads a heavy dependency when it is first needed. Linking CHOLMOD, OpenBLAS and libtiff would add 12 ms to
 * every start, and OpenBLAS would set threads spinning before main. */
#pragma once

#include "base/error.h"

/* With a list macro `#define FUNCTIONS(X) X(first) X(second)`, FUNCTIONS(DYNLIB_FIELD) makes the fields of a
 * struct of typed pointers, and FUNCTIONS(DYNLIB_NAME) the names that fill it. */
#define DYNLIB_FIELD(name) __typeof__(name) *(name);
#define DYNLIB_NAME(name) #name,

struct dynlib {
    const char *file;
    const char *const *names; /* A null pointer ends the names. */
    void *functions;          /* This struct of pointers is filled. */
    bool loaded;
};

/* Fills library->functions on the first call. Any thread may call this. */
ths_status dynlib_load(struct dynlib *library, ths_error *error);
