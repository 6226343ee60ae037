/* NPY arrays as pictures: (H, W) or (H, W, C). All C channels are colours. A volume is (Z, Y, X). */
#include "base/alloc.h"
#include "io/image/codec.h"
#include "io/npy.h"
#include "io/output.h"

#include <string.h>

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

/* The decoder holds a whole volume, and gives it out plane by plane. */
struct array_planes {
    struct picture whole; /* The planes lie one below the other. */
    size_t next;
};

static void free_planes(void *planes)
{
    picture_free(&((struct array_planes *)planes)->whole);
    alloc_free(planes);
}

static bool has_next_plane(struct input *input)
{
    const struct array_planes *planes = input->decoder;
    return planes && planes->next < planes->whole.storage.pages;
}

static ths_status read_values(struct picture *picture, const struct npy *npy, const struct reading *reading)
{
    picture->image.type = type_for(npy->format);
    picture->storage.array = *npy;
    TRY(picture_allocate(picture, reading));
    return npy_read_values(reading->input, npy, npy->is_boolean ? put_flag : put_sample, &picture->image,
                           reading->error);
}

static ths_status take_plane(struct picture *picture, const struct reading *reading)
{
    struct array_planes *planes = reading->input->decoder;
    *picture = planes->whole;
    picture->image.data = NULL;
    picture->image.height /= picture->storage.pages;
    TRY(picture_allocate(picture, reading));
    memcpy(picture->image.data, image_row(&planes->whole.image, planes->next++ * picture->image.height),
           image_bytes(&picture->image));
    if (!has_next_plane(reading->input)) {
        alloc_free(planes->whole.image.data);
        planes->whole.image.data = NULL;
    }
    return THS_OK;
}

static ths_status read_volume(struct picture *picture, const struct npy *npy, const struct reading *reading)
{
    struct array_planes *planes = reading->input->decoder = alloc_zeroed(1, sizeof *planes);
    if (!planes)
        return FAIL_MEMORY(reading->error);
    reading->input->free_decoder = free_planes;
    planes->whole.image = (ths_image){
        .width = npy->shape[2], .height = size_product(npy->shape[0], npy->shape[1]), .channels = 1};
    planes->whole.storage.pages = npy->shape[0];
    struct reading of_all = *reading;
    of_all.limits.pixels = SIZE_MAX;
    TRY(read_values(&planes->whole, npy, &of_all));
    return take_plane(picture, reading);
}

static ths_status read_array(struct picture *picture, const struct reading *reading)
{
    if (reading->input->decoder)
        return take_plane(picture, reading);
    struct npy npy;
    TRY(npy_read_header(reading->input, &npy, reading->error));
    if (reading->wants_planes && npy.axes == 3)
        return read_volume(picture, &npy, reading);
    if (npy.axes < 2 || npy.shape[2] > MAX_CHANNELS)
        return FAIL(reading->error, THS_ERROR_DATA,
                    "a picture's shape must be (H, W), or (H, W, C) with C up to 4; for a %s",
                    npy.axes < 2 ? "signal, use 'thsmooth signal'" : "volume, give --volume");
    picture->image =
        (ths_image){.width = npy.shape[1], .height = npy.shape[0], .channels = (int)npy.shape[2]};
    return read_values(picture, &npy, reading);
}

static double get_sample(const void *image, size_t place)
{
    return image_get(image, place);
}

static double get_flag(const void *image, size_t place)
{
    return image_get(image, place) / UINT8_MAX;
}

/* `image` holds all planes of a volume, one below the other; `planes` is 0 for a picture. */
static void write_values(const ths_image *image, size_t planes, struct npy npy, FILE *file)
{
    size_t all[] = {planes, image->height / MAX(planes, 1), image->width, view_samples(image)};
    const size_t *shape = planes ? all : all + 1;
    if (!npy.axes) {
        npy_write(file, image->type == THS_TYPE_F64 ? "f8" : "f4", 2 + (planes > 0) + (all[3] > 1), shape,
                  image->data);
        return;
    }
    memcpy(npy.shape, shape, sizeof npy.shape);
    npy_write_values(file, &npy, npy.is_boolean ? get_flag : get_sample, image);
}

/* The header tells the number of planes, so they are gathered first. */
struct gathered {
    struct list bytes;
    ths_image image;
    struct npy npy;
    size_t planes;
    FILE *file;
};

static ths_status finish_volume(void *encoder, bool keep, ths_error *error)
{
    struct gathered *self = encoder;
    self->image.data = self->bytes.items;
    self->image.height *= self->planes;
    if (keep)
        write_values(&self->image, self->planes, self->npy, self->file);
    ths_status status = keep ? output_check(self->file, error) : THS_OK;
    list_free(&self->bytes);
    alloc_free(self);
    return status;
}

static ths_status add_plane(const struct picture *picture, const struct writing *writing)
{
    struct gathered *self = writing->sequence->encoder;
    if (!self) {
        if (!(self = alloc_zeroed(1, sizeof *self)))
            return FAIL_MEMORY(writing->error);
        *self =
            (struct gathered){.image = picture->image, .npy = picture->storage.array, .file = writing->file};
        *writing->sequence = (struct sequence){self, finish_volume};
    }
    self->planes++;
    return list_append(&self->bytes, picture->image.data, image_bytes(&picture->image), 1)
               ? THS_OK
               : FAIL_MEMORY(writing->error);
}

static ths_status write_array(const struct picture *picture, const struct writing *writing)
{
    if (picture->is_plane && writing->sequence)
        return add_plane(picture, writing);
    write_values(&picture->image, 0, picture->storage.array, writing->file);
    return THS_OK;
}

const struct codec npy_codec = {.name = "NPY",
                                .extensions = {"npy"},
                                .holds = HOLDS_ONLY_FLOATS | HOLDS_DOUBLES | HOLDS_ALPHA | HOLDS_ANY_CHANNELS,
                                .max_side = INT32_MAX,
                                .recognises = npy_recognises,
                                .read = read_array,
                                .write = write_array,
                                .has_next_frame = has_next_plane};
