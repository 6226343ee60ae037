/* libheif, loaded on demand, and the reader and writer that use it. */
#pragma once

#include "base/dynlib.h"
#include "io/image/codec.h"

#include <libheif/heif.h>

#define HEIF_FUNCTIONS(X)                               \
    X(heif_have_decoder_for_format)                     \
    X(heif_init)                                        \
    X(heif_context_alloc)                               \
    X(heif_context_free)                                \
    X(heif_context_read_from_memory_without_copy)       \
    X(heif_context_get_number_of_top_level_images)      \
    X(heif_context_get_primary_image_handle)            \
    X(heif_image_handle_release)                        \
    X(heif_image_handle_get_width)                      \
    X(heif_image_handle_get_height)                     \
    X(heif_image_handle_has_alpha_channel)              \
    X(heif_image_handle_is_premultiplied_alpha)         \
    X(heif_image_handle_get_luma_bits_per_pixel)        \
    X(heif_image_handle_has_depth_image)                \
    X(heif_image_handle_get_number_of_auxiliary_images) \
    X(heif_image_handle_get_list_of_metadata_block_IDs) \
    X(heif_image_handle_get_metadata_type)              \
    X(heif_image_handle_get_metadata_content_type)      \
    X(heif_image_handle_get_metadata_size)              \
    X(heif_image_handle_get_metadata)                   \
    X(heif_image_handle_get_raw_color_profile_size)     \
    X(heif_image_handle_get_raw_color_profile)          \
    X(heif_image_handle_get_nclx_color_profile)         \
    X(heif_nclx_color_profile_alloc)                    \
    X(heif_nclx_color_profile_free)                     \
    X(heif_decode_image)                                \
    X(heif_image_get_nclx_color_profile)                \
    X(heif_encoder_set_lossless)                        \
    X(heif_image_get_colorspace)                        \
    X(heif_image_release)                               \
    X(heif_image_get_width)                             \
    X(heif_image_get_height)                            \
    X(heif_image_get_bits_per_pixel_range)              \
    X(heif_image_get_plane)                             \
    X(heif_image_create)                                \
    X(heif_image_add_plane)                             \
    X(heif_image_set_raw_color_profile)                 \
    X(heif_image_set_nclx_color_profile)                \
    X(heif_context_get_encoder_for_format)              \
    X(heif_encoder_release)                             \
    X(heif_encoder_set_lossy_quality)                   \
    X(heif_encoder_set_parameter)                       \
    X(heif_encoding_options_alloc)                      \
    X(heif_encoding_options_free)                       \
    X(heif_context_encode_image)                        \
    X(heif_context_add_exif_metadata)                   \
    X(heif_context_add_XMP_metadata)                    \
    X(heif_context_write)

extern struct heif_functions {
    HEIF_FUNCTIONS(DYNLIB_FIELD)
} libheif;

/* libheif holds these for one picture. Any may be null. */
struct heif_parts {
    struct heif_context *context;
    struct heif_image_handle *handle;
    struct heif_image *planes;
    struct heif_color_profile_nclx *nclx;
    struct heif_encoder *encoder;
    struct heif_encoding_options *options;
};

/* Loads the library, and makes the context. Call heif_parts_free even after a failure. */
ths_status heif_parts_init(struct heif_parts *parts, ths_error *error);
void heif_parts_free(struct heif_parts *parts);

/* Names what the file holds besides the primary picture and its metadata. */
void heif_name_losses(const struct heif_parts *parts, const struct list *file, struct picture *picture,
                      struct warnings *warnings);

ths_status heif_read_picture(struct picture *picture, const struct reading *reading);
ths_status heif_write_picture(enum heif_compression_format format, const struct picture *picture,
                              const struct writing *writing);
