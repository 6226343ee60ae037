/* NPY arrays as pictures: (H, W) or (H, W, C). All C channels are colours. */
#include "io/image/codec.h"
#include "io/npy.h"

static void put_sample(const void *image, size_t place, double value)
{
    image_put(image, place, value);
}

static void put_flag(const void *image, size_t place, double value)
{
    image_put(image, place, value > 0 ? UINT8_MAX : 0);
}

static ths_type type_for(struct number_format format)
{
    if (format.kind == NUMBER_UNSIGNED && format.size <= 2)
        return format.size == 1 ? THS_TYPE_U8 : THS_TYPE_U16;
    bool fits_float = format.size <= (format.kind == NUMBER_FLOAT ? 4 : 2);
    return fits_float ? THS_TYPE_F32 : THS_TYPE_F64;
}

static ths_status read_array(struct picture *picture, const struct reading *reading)
{
    struct npy npy;
    TRY(npy_read_header(reading->input, &npy, reading->error));
    if (npy.axes < 2 || npy.shape[2] > MAX_CHANNELS)
        return FAIL(reading->error, THS_ERROR_DATA,
                    "a picture's shape must be (H, W), or (H, W, C) with C up to 4%s",
                    npy.axes < 2 ? "; for a signal, use 'thsmooth signal'" : "");
    picture->image = (ths_image){.type = type_for(npy.format),
                                 .width = npy.shape[1],
                                 .height = npy.shape[0],
                                 .channels = (int)npy.shape[2]};
    picture->storage.array = npy;
    TRY(picture_allocate(picture, reading));
    return npy_read_values(reading->input, &npy, npy.is_boolean ? put_flag : put_sample, &picture->image,
                           reading->error);
}

static double get_sample(const void *image, size_t place)
{
    return image_get(image, place);
}

static double get_flag(const void *image, size_t place)
{
    return image_get(image, place) / UINT8_MAX;
}

static void write_as_it_was(const ths_image *image, struct npy npy, FILE *file)
{
    npy.shape[0] = image->height;
    npy.shape[1] = image->width;
    npy_write_values(file, &npy, npy.is_boolean ? get_flag : get_sample, image);
}

static ths_status write_array(const struct picture *picture, const struct writing *writing)
{
    const ths_image *image = &picture->image;
    size_t shape[] = {image->height, image->width, view_samples(image)};
    if (picture->storage.array.axes)
        write_as_it_was(image, picture->storage.array, writing->file);
    else
        npy_write(writing->file, image->type == THS_TYPE_F64 ? "f8" : "f4", shape[2] > 1 ? 3 : 2, shape,
                  image->data);
    return THS_OK;
}

const struct codec npy_codec = {.name = "NPY",
                                .extensions = {"npy"},
                                .holds = HOLDS_ONLY_FLOATS | HOLDS_DOUBLES | HOLDS_ALPHA | HOLDS_ANY_CHANNELS,
                                .max_side = INT32_MAX,
                                .recognises = npy_recognises,
                                .read = read_array,
                                .write = write_array};
