#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_table((struct dialect){0}, FUZZ_MEMORY / 64, data, size);
    return 0;
}
