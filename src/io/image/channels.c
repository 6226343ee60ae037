#include "io/image/channels.h"

void divide_alpha_out(const ths_image *image, int colours)
{
    size_t samples = view_samples(image), end = image->width * image->height * samples;
    for (size_t pixel = 0; pixel < end; pixel += samples) {
        double alpha = image_get(image, pixel + samples - 1) / type_full_scale(image->type);
        for (size_t i = pixel; i < pixel + (size_t)colours; i++)
            image_put(image, i, alpha > 0 ? image_get(image, i) / alpha : 0);
    }
}

bool is_opaque(const ths_image *image)
{
    size_t samples = view_samples(image);
    for (size_t pixel = 0; image->has_alpha && pixel < image->width * image->height; pixel++)
        if (image_get(image, pixel * samples + (size_t)image->channels) < type_full_scale(image->type))
            return false;
    return true;
}

void lay_over(struct picture *picture, const double background[3])
{
    ths_image *image = &picture->image, scale = view_resolved(image);
    size_t channels = (size_t)image->channels, colours = (size_t)picture_colours(picture);
    double luma = 0.299 * background[0] + 0.587 * background[1] + 0.114 * background[2];
    for (size_t pixel = 0; pixel < image->width * image->height; pixel++) {
        size_t from = pixel * (channels + 1);
        double alpha = image_get(image, from + channels) / type_full_scale(image->type);
        for (size_t c = 0; c < channels; c++) {
            double value = image_get(image, from + c);
            if (c < colours) {
                double behind = scale.low + (scale.high - scale.low) * (colours == 3 ? background[c] : luma);
                value = alpha * value + (1 - alpha) * behind;
            }
            image_put(image, pixel * channels + c, value);
        }
    }
    image->has_alpha = false;
    picture->storage.after_alpha = 0;
}

void drop_further_bands(struct picture *picture)
{
    ths_image *image = &picture->image;
    size_t samples = view_samples(image), colours = (size_t)picture_colours(picture), kept = 0;
    for (size_t pixel = 0; pixel < image->width * image->height; pixel++)
        for (size_t c = 0; c < samples; c++)
            if (c < colours || c == (size_t)image->channels)
                image_put(image, kept++, image_get(image, pixel * samples + c));
    image->channels = (int)colours;
    picture->storage.after_alpha = 0;
}

void keep_one_colour(struct picture *picture)
{
    bool names_colours = picture->storage.colours;
    picture->storage.colours = 1;
    drop_further_bands(picture);
    picture->storage.colours = names_colours;
}
