/* A file or pipe to read, whose first bytes can be looked at before they are taken. */
#pragma once

#include "base/alloc.h"
#include "base/error.h"

#include <stdio.h>

enum { HEAD_SIZE = 32 };

struct input {
    FILE *file;
    uint8_t head[HEAD_SIZE]; /* Bytes past head_size are zero. */
    size_t head_size, head_taken;
    size_t left; /* This many bytes are not yet taken; SIZE_MAX means unknown. */

    /* A format keeps its state here, from one of the file's pictures to the next. */
    void *decoder;
    void (*free_decoder)(void *decoder);
    size_t held; /* The decoder keeps this many bytes of the file in memory. */
};

/* "-" is standard input. Call input_close even after a failure. */
ths_status input_open(struct input *input, const char *path, ths_error *error);

/* Takes ownership of an open stream of `size` bytes. SIZE_MAX means an unknown size. */
ths_status input_adopt(struct input *input, FILE *file, size_t size, ths_error *error);
void input_close(struct input *input);

static inline bool input_is_pipe(const struct input *input)
{
    return input->left == SIZE_MAX;
}

/* These return the next byte, or EOF. */
int input_byte(struct input *input);
int input_peek(struct input *input);

/* Fails if fewer than `size` bytes can be left, so that a false header allocates nothing. */
ths_status input_expect(const struct input *input, size_t size, ths_error *error);
ths_status input_read(struct input *input, void *data, size_t size, ths_error *error);

/* Takes the rest of a file, and tells whether that is more than padding. */
bool input_has_more(struct input *input);

/* Appends `wanted` bytes to a list, or fewer at the end of the input. */
ths_status input_append(struct input *input, struct list *bytes, size_t wanted, size_t max_memory,
                        ths_error *error);

/* Appends all that is left to a list of bytes, and puts an uncounted zero after it. */
ths_status input_read_all(struct input *input, struct list *bytes, size_t max_memory, ths_error *error);

#define FAIL_TRUNCATED(error) FAIL(error, THS_ERROR_DATA, "the file is truncated; copy or export it again")
