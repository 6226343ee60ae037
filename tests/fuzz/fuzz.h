/* What the libFuzzer targets share. */
#pragma once

#include "io/image/codec.h"
#include "io/table/table.h"

enum { FUZZ_MEMORY = 1 << 22 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Reads every frame, and every sample of each. */
void fuzz_picture(const struct codec *codec, const uint8_t *data, size_t size);

/* Reads a table and all its columns, and writes it again. */
void fuzz_table(struct dialect dialect, size_t max_memory, const uint8_t *data, size_t size);
