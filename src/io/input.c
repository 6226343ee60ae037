#include "io/input.h"

#include "base/util.h"
#include "io/bytes.h"
#include "io/path.h"

#include <errno.h>
#include <string.h>

enum { CHUNK = 1 << 16 };

static ths_status check_stream(const struct input *input, ths_error *error)
{
    return ferror(input->file) ? FAIL(error, THS_ERROR_SYSTEM, "cannot be read: %s", strerror(errno))
                               : THS_OK;
}

ths_status input_adopt(struct input *input, FILE *file, size_t size, ths_error *error)
{
    *input = (struct input){.file = file, .left = size};
    input->head_size = fread(input->head, 1, HEAD_SIZE, file);
    return check_stream(input, error);
}

ths_status input_open(struct input *input, const char *path, ths_error *error)
{
    *input = (struct input){0};
    FILE *file = strcmp(path, "-") == 0 ? stdin : system_open(path, OPEN_TO_READ);
    if (!file)
        return FAIL(error, THS_ERROR_SYSTEM, "cannot be opened: %s", path_failure());
    struct file_facts facts;
    bool sized = system_facts_of(file, &facts) && facts.kind == FILE_PLAIN && facts.size > 0;
    return input_adopt(input, file, sized ? (size_t)facts.size : SIZE_MAX, error);
}

void input_close(struct input *input)
{
    if (input->decoder)
        input->free_decoder(input->decoder);
    input->decoder = NULL;
    if (input->file && input->file != stdin)
        fclose(input->file);
    input->file = NULL;
}

static size_t take(struct input *input, uint8_t *data, size_t size)
{
    size_t count = MIN(size, input->head_size - input->head_taken);
    memcpy(data, input->head + input->head_taken, count);
    input->head_taken += count;
    count += fread(data + count, 1, size - count, input->file);
    if (input->left != SIZE_MAX)
        input->left -= MIN(count, input->left);
    return count;
}

int input_byte(struct input *input)
{
    uint8_t byte = 0;
    return take(input, &byte, 1) ? byte : EOF;
}

int input_peek(struct input *input)
{
    if (input->head_taken < input->head_size)
        return input->head[input->head_taken];
    return ungetc(getc(input->file), input->file);
}

ths_status input_expect(const struct input *input, size_t size, ths_error *error)
{
    return size <= input->left ? THS_OK : FAIL_TRUNCATED(error);
}

ths_status input_read(struct input *input, void *data, size_t size, ths_error *error)
{
    if (take(input, data, size) == size)
        return THS_OK;
    TRY(check_stream(input, error));
    return FAIL_TRUNCATED(error);
}

bool input_has_more(struct input *input)
{
    uint8_t bytes[BUFSIZ];
    for (size_t count; (count = take(input, bytes, sizeof bytes));)
        if (!bytes_are_padding(bytes, count))
            return true;
    return false;
}

ths_status input_append(struct input *input, struct list *bytes, size_t wanted, size_t max_memory,
                        ths_error *error)
{
    if (bytes->count + wanted > MAX(max_memory, CHUNK))
        return FAIL(error, THS_ERROR_MEMORY, "is larger than the memory limit; raise --max-memory");
    if (!list_reserve(bytes, wanted, 1))
        return FAIL_MEMORY(error);
    bytes->count += take(input, (uint8_t *)bytes->items + bytes->count, wanted);
    return check_stream(input, error);
}

ths_status input_read_all(struct input *input, struct list *bytes, size_t max_memory, ths_error *error)
{
    for (size_t end = bytes->count; bytes->count == end;) {
        size_t wanted = input_is_pipe(input) || !input->left ? CHUNK : input->left + 1;
        end += wanted;
        TRY(input_append(input, bytes, wanted, max_memory, error));
    }
    ((uint8_t *)bytes->items)[bytes->count] = 0;
    return THS_OK;
}
