#include "io/output.h"

#include "base/alloc.h"

#include <criterion/criterion.h>
#include <string.h>

enum { SIZE = (3 << 20) + 5 };

Test(output, writing_through_keeps_every_byte)
{
    uint8_t *data = alloc_bulk(SIZE, 1), *read = alloc_bulk(SIZE + 3, 1);
    FILE *file = tmpfile();
    cr_assert(data && read && file);
    for (size_t i = 0; i < SIZE; i++)
        data[i] = (uint8_t)(i % 251);
    fputs("P6", file);
    output_write_through(file, data, SIZE);
    cr_assert_eq(fseek(file, 0, SEEK_SET), 0);
    cr_expect_eq(fread(read, 1, SIZE + 3, file), SIZE + 2);
    cr_expect(memcmp(read + 2, data, SIZE) == 0);
    fclose(file);
    free(data);
    free(read);
}

Test(output, writing_through_to_a_full_disk_fails)
{
    static const uint8_t data[SIZE];
    FILE *file = fopen("/dev/full", "wbe");
    cr_assert(file);
    output_write_through(file, data, SIZE);
    cr_expect_eq(output_check(file, NULL), THS_ERROR_SYSTEM);
    fclose(file);
}
