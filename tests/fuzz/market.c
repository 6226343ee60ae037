#include "fuzz.h"

#include "io/table/market.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    ths_matrix matrix = {0};
    ths_error error;
    if (text && market_recognises(text))
        market_parse(text, FUZZ_MEMORY, &matrix, &error);
    free(matrix.data);
    free(text);
    return 0;
}
