/* Pictures to and from bytes in memory. */
#pragma once

#include "io/image/codec.h"
#include "support/pictures.h"

#include <criterion/criterion.h>

struct bytes {
    char *data;
    size_t size;
};

#define LITERAL(text) ((struct bytes){(char[]){text}, sizeof(text) - 1})

/* Of the last call below. */
extern ths_error last_error;
extern struct warnings last_warnings;

/* For the next reads. */
extern struct limits limits;

/* Takes over the bytes of a stream from open_memstream. */
struct bytes close_bytes(FILE *file, struct bytes *stream);

void open_input(struct input *input, struct bytes bytes);

/* The picture needs no freeing. Its data is null after a failure. */
struct picture read_bytes(struct bytes bytes);
struct bytes write_bytes(const struct codec *codec, const struct picture *picture);

void expect_refusal(struct bytes bytes, const char *words);
void expect_samples(struct bytes file, const double *samples, size_t count);
