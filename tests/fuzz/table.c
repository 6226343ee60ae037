#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* The size picks the options, so that every byte of a seed stays text. */
    static const char separators[] = {0, 0, 0, 0, ',', ';', ' '};
    fuzz_table((struct dialect){separators[size % sizeof separators], size % 5 < 3 ? size % 5 : 0},
               FUZZ_MEMORY, data, size);
    return 0;
}
