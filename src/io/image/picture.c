#include "io/image/picture.h"

#include "base/alloc.h"
#include "base/paged.h"
#include "base/util.h"

#include <math.h>
#include <string.h>

/* A picture is turned in strips of TURN_BLOCK columns, so that the rows which it reads stay in the cache. */
enum { TURN_BLOCK = 64, JPEG_BLOCK = 8, MOST_EXTRAS = 4096 };

size_t image_bytes(const ths_image *image)
{
    return size_product(size_product(image->width, image->height),
                        view_samples(image) * type_size(image->type));
}

struct number_format picture_number(const struct picture *picture)
{
    struct number_format number = picture->storage.number;
    if (!number.size)
        number = (struct number_format){.kind = type_is_float(picture->image.type) ? NUMBER_FLOAT
                                                                                   : NUMBER_UNSIGNED,
                                        .size = type_size(picture->image.type)};
    number.big_endian = HOST_IS_BIG_ENDIAN;
    return number;
}

double image_get(const ths_image *image, size_t i)
{
    if (type_is_float(image->type))
        return image->type == THS_TYPE_F32 ? ((float *)image->data)[i] : ((double *)image->data)[i];
    return image->type == THS_TYPE_U8 ? ((uint8_t *)image->data)[i] : ((uint16_t *)image->data)[i];
}

void image_put(const ths_image *image, size_t i, double value)
{
    if (image->type == THS_TYPE_U8)
        ((uint8_t *)image->data)[i] = (uint8_t)CLAMP(value + 0.5, 0, UINT8_MAX);
    else if (image->type == THS_TYPE_U16)
        ((uint16_t *)image->data)[i] = (uint16_t)CLAMP(value + 0.5, 0, UINT16_MAX);
    else if (image->type == THS_TYPE_F32)
        ((float *)image->data)[i] = (float)value;
    else
        ((double *)image->data)[i] = value;
}

ths_status reading_check_size(const struct reading *reading, size_t width, size_t height)
{
    if (!width || !height)
        return FAIL(reading->error, THS_ERROR_DATA, "the picture has no pixels");
    if (size_product(width, height) > reading->limits.pixels)
        return FAIL(reading->error, THS_ERROR_DATA,
                    "%zu x %zu pixels are over the limit of %zu; raise --max-pixels", width, height,
                    reading->limits.pixels);
    return THS_OK;
}

ths_status picture_allocate(struct picture *picture, const struct reading *reading)
{
    ths_image *image = &picture->image;
    ths_error *error = reading->error;
    TRY(reading_check_size(reading, image->width, image->height));
    if (reading->admit)
        TRY(reading->admit(reading->user, image, error));
    if (!paged_is_on() && image_bytes(image) > reading->limits.memory)
        return FAIL(error, THS_ERROR_MEMORY, "is larger than the memory limit; raise --max-memory");
    if ((image->data = paged_alloc(image_bytes(image), 1)))
        return THS_OK;
    return paged_is_on() ? FAIL(error, THS_ERROR_SYSTEM,
                                "there is no room for a temporary file of %zu MiB; set TMPDIR, or TMP on "
                                "Windows, to a larger disk",
                                image_bytes(image) >> 20)
                         : FAIL_MEMORY(error);
}

static ths_status check_metadata_size(const char *name, size_t size, const struct reading *reading)
{
    if (size > reading->limits.metadata)
        return FAIL(reading->error, THS_ERROR_DATA,
                    "its %s of %zu bytes is over the limit; raise --max-metadata", name, size);
    return THS_OK;
}

ths_status picture_keep(struct picture *picture, enum block kind, const void *data, size_t size,
                        const struct reading *reading)
{
    struct list *block = &picture->metadata.blocks[kind];
    TRY(check_metadata_size(block_name(kind), size, reading));
    return !size || block->count || list_append(block, data, size, 1) ? THS_OK : FAIL_MEMORY(reading->error);
}

ths_status picture_keep_extra(struct picture *picture, struct extra extra, const void *data, size_t size,
                              const struct reading *reading)
{
    TRY(check_metadata_size(extra.name, size, reading));
    if (picture->metadata.extras.count >= MOST_EXTRAS) {
        metadata_name_unhandled(&picture->metadata, "metadata after the first 4096 items");
        return THS_OK;
    }
    return metadata_add(&picture->metadata, extra, data, size) ? THS_OK : FAIL_MEMORY(reading->error);
}

static void turn_samples(const ths_image *from, const ths_image *to, struct turn turn)
{
    size_t size = view_samples(from) * type_size(from->type);
    size_t across = turn.transposed ? image_row_bytes(from) : size;
    size_t down = turn.transposed ? size : image_row_bytes(from);
    for (size_t left = 0; left < to->width; left += TURN_BLOCK)
        for (size_t y = 0; y < to->height; y++) {
            const uint8_t *line = image_row(from, 0) + (turn.mirror_y ? to->height - 1 - y : y) * down;
            uint8_t *row = image_row(to, y);
            for (size_t x = left; x < MIN(left + TURN_BLOCK, to->width); x++)
                memcpy(row + x * size, line + (turn.mirror_x ? to->width - 1 - x : x) * across, size);
        }
}

static void turn_quantisation(ths_quantisation *jpeg, const ths_image *upright, struct turn turn)
{
    ths_quantisation stored = *jpeg;
    if (turn.transposed) {
        jpeg->chroma_x = stored.chroma_y;
        jpeg->chroma_y = stored.chroma_x;
        for (int c = 0; c < 3; c++)
            for (int i = 0; i < JPEG_BLOCK * JPEG_BLOCK; i++)
                jpeg->steps[c][i] = stored.steps[c][i % JPEG_BLOCK * JPEG_BLOCK + i / JPEG_BLOCK];
    }
    jpeg->origin_x = turn.mirror_x ? upright->width : 0;
    jpeg->origin_y = turn.mirror_y ? upright->height : 0;
}

static bool turn_image(ths_image *image, struct turn turn)
{
    ths_image upright = *image;
    if (turn.transposed) {
        upright.width = image->height;
        upright.height = image->width;
    }
    upright.data = paged_alloc(image_bytes(&upright), 1);
    if (!upright.data)
        return false;
    turn_samples(image, &upright, turn);
    alloc_free(image->data);
    *image = upright;
    return true;
}

ths_status picture_turn_upright(struct picture *picture, ths_error *error)
{
    int code = picture->metadata.orientation;
    picture->metadata.orientation = 1;
    if (code < 2 || code > 8)
        return THS_OK;
    struct turn turn = turn_of(code);
    struct resolution *resolution = &picture->metadata.resolution, stored = *resolution;
    if (turn.transposed) {
        resolution->x = stored.y;
        resolution->y = stored.x;
        picture->storage.described.is_turned = true;
    }
    if (!turn_image(&picture->image, turn) || (picture->mask.data && !turn_image(&picture->mask, turn)))
        return FAIL_MEMORY(error);
    turn_quantisation(&picture->quantisation, &picture->image, turn);
    return THS_OK;
}

void picture_free(struct picture *picture)
{
    alloc_free(picture->image.data);
    alloc_free(picture->mask.data);
    alloc_free(picture->chroma.data);
    metadata_free(&picture->metadata);
    *picture = (struct picture){0};
}

ths_status picture_read_whole(struct picture *picture, const struct reading *reading,
                              ths_status (*decode)(struct list *file, struct picture *picture,
                                                   const struct reading *reading))
{
    struct list bytes = {0};
    ths_status status = input_read_all(reading->input, &bytes, reading->limits.memory, reading->error);
    if (status == THS_OK)
        status = decode(&bytes, picture, reading);
    list_free(&bytes);
    return status;
}
