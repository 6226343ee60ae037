#include "files.h"

ths_error last_error;
struct warnings last_warnings;
struct limits limits = {1 << 24, 1 << 28, 1 << 20, 100};

static void *copy_of(const void *data, size_t size)
{
    return size ? memcpy(scratch(size, 1), data, size) : NULL;
}

struct bytes close_bytes(FILE *file, struct bytes *stream)
{
    cr_assert_eq(fclose(file), 0);
    struct bytes kept = {copy_of(stream->data, stream->size), stream->size};
    free(stream->data);
    return kept;
}

void open_input(struct input *input, struct bytes bytes)
{
    last_error = (ths_error){0};
    last_warnings = (struct warnings){0};
    cr_assert_eq(input_adopt(input, fmemopen(bytes.data, bytes.size, "rb"), bytes.size, NULL), THS_OK);
}

struct picture read_bytes(struct bytes bytes)
{
    struct input input;
    struct picture picture = {0}, kept = {0};
    const struct codec *codec;
    open_input(&input, bytes);
    if (codec_for_content(&input, "file", &codec, &last_error) == THS_OK &&
        codec_read(codec, &picture,
                   &(struct reading){&input, limits, .warnings = &last_warnings, .error = &last_error}) ==
            THS_OK) {
        kept = picture;
        kept.image.data = copy_of(picture.image.data, image_bytes(&picture.image));
        for (struct list *block = kept.metadata.blocks; block < kept.metadata.blocks + BLOCK_COUNT; block++)
            block->items = copy_of(block->items, block->count);
        kept.metadata.extras.items =
            copy_of(picture.metadata.extras.items, picture.metadata.extras.count * sizeof(struct extra));
        struct extra *extra;
        for (size_t i = 0; (extra = metadata_extra(&kept.metadata, i)); i++)
            extra->bytes.items = copy_of(extra->bytes.items, extra->bytes.count + 1);
    }
    picture_free(&picture);
    input_close(&input);
    return kept;
}

struct bytes write_bytes(const struct codec *codec, const struct picture *picture)
{
    struct bytes stream;
    last_warnings = (struct warnings){0};
    struct writing writing = {open_memstream(&stream.data, &stream.size), .warnings = &last_warnings,
                              .error = &last_error};
    cr_assert_eq(codec_write(codec, picture, &writing), THS_OK, "%s", last_error.message);
    return close_bytes(writing.file, &stream);
}

void expect_refusal(struct bytes bytes, const char *words)
{
    cr_assert_null(read_bytes(bytes).image.data);
    cr_assert(strstr(last_error.message, words), "'%s' lacks '%s'", last_error.message, words);
}

void expect_samples(struct bytes file, const double *samples, size_t count)
{
    ths_image image = read_bytes(file).image;
    cr_assert(image.data && sample_count(&image) == count, "%s", last_error.message);
    for (size_t i = 0; i < count; i++)
        cr_assert_float_eq(image_get(&image, i), samples[i], 0.01, "sample %zu is %g", i,
                           image_get(&image, i));
}
