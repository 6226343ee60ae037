/* HEIC, AVIF, JPEG XL, GIF and BMP, and damage that viewers forgive. */
#include "files.h"

#include <jxl/encode.h>

static const struct codec *const heif_codecs[] = {&heic_codec, &avif_codec};

static ths_image gradient(int samples, ths_type type)
{
    ths_image image = blank_image(71, 67, samples, type);
    for (size_t i = 0; i < sample_count(&image); i++) {
        size_t pixel = i / (size_t)samples, x = pixel % 71, y = pixel / 71, c = i % (size_t)samples;
        image_put(&image, i, type_full_scale(type) * (double)(20 * c + (c % 2 ? x : y)) / 140);
    }
    image.has_alpha = samples % 2 == 0;
    image.channels -= image.has_alpha;
    return image;
}

Test(formats, heic_and_avif_keep_depth_and_alpha)
{
    for (size_t i = 0; i < 8; i++) {
        const struct codec *codec = heif_codecs[i / 4];
        struct picture picture = {.image = gradient(3 + (int)(i % 2), (ths_type)(i / 2 % 2))};
        struct bytes file = write_bytes(codec, &picture);
        ths_image back = read_bytes(file).image;
        cr_assert(back.data && back.type == picture.image.type && back.has_alpha == picture.image.has_alpha,
                  "%zu: %s", i, last_error.message);
        cr_assert_leq(largest_difference(&back, &picture.image), 0.04, "%zu", i);
        expect_refusal((struct bytes){file.data, file.size - 40}, "truncated");
    }
}

Test(formats, grey_goes_through_heic_and_avif)
{
    for (size_t i = 0; i < 8; i++) {
        struct picture picture = {.image = gradient(1 + (int)(i % 2), (ths_type)(i / 2 % 2))};
        ths_image back = read_bytes(write_bytes(heif_codecs[i / 4], &picture)).image;
        cr_assert(back.channels == picture.image.channels, "%zu: %s", i, last_error.message);
        ths_image green = view_channels(&back, back.channels / 2, 1),
                  grey = view_channels(&picture.image, 0, 1);
        green = view_copy(&green);
        grey = view_copy(&grey);
        cr_assert_leq(largest_difference(&green, &grey), 0.04, "%zu", i);
        free(green.data);
        free(grey.data);
    }
}

Test(formats, display_p3_becomes_a_profile_and_high_dynamic_range_stays_numbers)
{
    struct picture picture = {.image = gradient(3, THS_TYPE_U8)};
    for (size_t i = 0; i < COUNT(heif_codecs); i++) {
        picture.metadata.blocks[BLOCK_CICP] = (struct list){(uint8_t[]){12, 13, 0, 1}, 4, 0};
        struct metadata back = read_bytes(write_bytes(heif_codecs[i], &picture)).metadata;
        cr_assert(back.blocks[BLOCK_ICC].count && !back.blocks[BLOCK_CICP].count);
        picture.metadata.blocks[BLOCK_CICP] = (struct list){(uint8_t[]){9, 16, 0, 1}, 4, 0};
        back = read_bytes(write_bytes(heif_codecs[i], &picture)).metadata;
        cr_assert_arr_eq(back.blocks[BLOCK_CICP].items, "\x09\x10\0\1", 4);
    }
}

Test(formats, a_jpeg_xl_of_two_layers_has_more)
{
    JxlEncoder *encoder = JxlEncoderCreate(NULL);
    JxlBasicInfo info;
    JxlEncoderInitBasicInfo(&info);
    info.xsize = info.ysize = 1;
    JxlEncoderSetBasicInfo(encoder, &info);
    for (int layer = 0; layer < 2; layer++)
        JxlEncoderAddImageFrame(JxlEncoderFrameSettingsCreate(encoder, NULL),
                                &(JxlPixelFormat){3, JXL_TYPE_UINT8, JXL_NATIVE_ENDIAN, 0}, "abc", 3);
    JxlEncoderCloseInput(encoder);
    uint8_t bytes[4096], *end = bytes;
    cr_assert_eq(JxlEncoderProcessOutput(encoder, &end, &(size_t){sizeof bytes}), JXL_ENC_SUCCESS);
    JxlEncoderDestroy(encoder);
    read_bytes((struct bytes){(char *)bytes, (size_t)(end - bytes)});
    cr_assert(strstr(last_warnings.losses, "layers"));
    read_bytes(write_bytes(&jxl_codec, &(struct picture){.image = gradient(3, THS_TYPE_U8)}));
    cr_assert_str_empty(last_warnings.losses);
}

Test(formats, the_pixel_limit_comes_before_decoding)
{
    static const struct codec *const codecs[] = {&heic_codec, &avif_codec, &jxl_codec};
    limits.pixels = 1000;
    for (size_t i = 0; i < COUNT(codecs); i++)
        expect_refusal(write_bytes(codecs[i], &(struct picture){.image = gradient(3, THS_TYPE_U8)}),
                       "--max-pixels");
}

/* A screen of 2 x 1 with two colours, and a frame of one pixel of the second at the right. */
#define GIF_START "GIF89a\2\0\1\0\x80\0\0\1\2\3\4\5\6"
#define GIF_FRAME ",\1\0\0\0\1\0\1\0\0\2\2\x4c\1\0"

Test(formats, a_gif_frame_lies_on_a_transparent_screen)
{
    expect_samples(LITERAL(GIF_START GIF_FRAME ";"), (double[]){0, 0, 0, 0, 4, 5, 6, 255}, 8);
    expect_samples(LITERAL(GIF_START "!\xf9\4\1\0\0\1\0" GIF_FRAME), (double[]){0, 0, 0, 0, 4, 5, 6, 0}, 8);
    struct picture animation = read_bytes(LITERAL(GIF_START "!\xfe\2hi\0" GIF_FRAME GIF_FRAME ";"));
    cr_assert_str_eq(metadata_extra(&animation.metadata, 0)->bytes.items, "hi");
    expect_refusal(LITERAL(GIF_START ",\1\0\0\0\1\0\1\0\0\2\2"), "truncated");
}

#define BMP(start, shape, bits, compression)                                         \
    "BM\0\0\0\0\0\0\0\0" start "\0\0\0\x28\0\0\0" shape "\1\0" bits "\0" compression \
    "\0\0\0...................."

Test(formats, bmp_rows_runs_and_bit_fields)
{
    expect_samples(LITERAL(BMP("\x36", "\1\0\0\0\2\0\0\0", "\x18", "\0") "\1\2\3\0\4\5\6\0"),
                   (double[]){6, 5, 4, 3, 2, 1}, 6);
    expect_samples(LITERAL(BMP("\x42", "\2\0\0\0\xff\xff\xff\xff", "\x10",
                               "\3") "\0\xf8\0\0\xe0\7\0\0\x1f\0\0\0\0\xf8\xff\7"),
                   (double[]){255, 0, 0, 0, 255, 255}, 6);
    expect_samples(LITERAL(BMP("\x3e", "\3\0\0\0\2\0\0\0", "\4", "\2") "\7\7\7\0\x09\x09\x09\0"
                                                                       "\3\1\0\0"
                                                                       "\0\3\x11\0\0\1"),
                   (double[]){9, 9, 7, 7, 9, 7}, 6);
    expect_refusal(LITERAL(BMP("\x36", "\1\0\0\0\2\0\0\0", "\x18", "\0") "\1\2\3\0"), "truncated");
}

static struct bytes inserted(struct bytes file, size_t place, struct bytes more)
{
    struct bytes whole = {scratch(file.size + more.size, 1), file.size + more.size};
    memcpy(whole.data, file.data, place);
    memcpy(whole.data + place, more.data, more.size);
    memcpy(whole.data + place + more.size, file.data + place, file.size - place);
    return whole;
}

Test(formats, a_bad_icc_marker_and_a_misplaced_trns_are_only_warned_of)
{
    struct picture picture = {.image = gradient(1, THS_TYPE_U8)};
    struct bytes jpeg =
        inserted(write_bytes(&jpeg_codec, &picture), 2, LITERAL("\xff\xe2\0\x11ICC_PROFILE\0\5\2x"));
    cr_assert(read_bytes(jpeg).image.data && strstr(last_warnings.text, "profile"), "%s", last_error.message);
    struct bytes png = write_bytes(&png_codec, &picture);
    png = inserted(png, png.size - 12, LITERAL("\0\0\0\2tRNS\0\0\x76\x93\xcd\x38"));
    cr_assert(read_bytes(png).image.data && *last_warnings.text, "%s", last_error.message);
}
