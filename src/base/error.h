/* The one error type: a status and a message for the user. */
#pragma once

#include <thsmooth/thsmooth.h>

/* Fills `error`, if it is not null. */
void error_set(ths_error *error, ths_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* If `status` is a failure, puts "subject: " before the message. Returns `status`. */
static inline ths_status error_about(ths_status status, const char *subject, ths_error *error)
{
    if (status != THS_OK && error) {
        ths_error cause = *error;
        error_set(error, status, "%s: %s", subject, cause.message);
    }
    return status;
}

/* Sets the error and evaluates to `status`. This is a macro so that static analysis sees the value. */
#define FAIL(error, status, ...) (error_set(error, status, __VA_ARGS__), status)
#define FAIL_MEMORY(error) FAIL(error, THS_ERROR_MEMORY, "out of memory")

/* Returns from the calling function if `call` fails. */
#define TRY(call)                \
    do {                         \
        ths_status tried = call; \
        if (tried != THS_OK)     \
            return tried;        \
    } while (0)
