#include "files.h"
#include "io/image/edges.h"

#include <jpeglib.h>
#include <png.h>
#include <tiffio.h>
#include <unistd.h>

static const struct codec *const all_codecs[] = {&png_codec,  &jpeg_codec, &tiff_codec,
                                                 &webp_codec, &pnm_codec,  &pam_codec,
                                                 &pfm_codec,  &npy_codec,  &jxl_codec};

static struct picture sample_for(const struct codec *codec, int samples, ths_type type)
{
    ths_image image = drawing(33, 17, samples, codec == &jpeg_codec ? 0 : 0.05, 1);
    image.has_alpha = samples % 2 == 0;
    image.channels -= image.has_alpha;
    return (struct picture){.image = converted(&image, codec_type(codec, type))};
}

Test(codecs, every_depth_and_channel_count_comes_back)
{
    for (size_t i = 0; i < 12 * COUNT(all_codecs); i++) {
        const struct codec *codec = all_codecs[i / 12];
        struct picture picture = sample_for(codec, 1 + (int)(i % 4), (ths_type)(i / 4 % 3));
        if ((picture.image.has_alpha && !(codec->holds & HOLDS_ALPHA)) ||
            (codec == &webp_codec && picture.image.channels == 1))
            continue;
        ths_image back = read_bytes(write_bytes(codec, &picture)).image;
        cr_assert(back.data && back.type == picture.image.type, "%s: %s", codec->name, last_error.message);
        cr_assert_leq(largest_difference(&back, &picture.image), codec == &jpeg_codec ? 0.08 : 0, "%s",
                      codec->name);
    }
}

Test(codecs, every_truncation_is_an_error)
{
    for (size_t i = 0; i < COUNT(all_codecs); i++) {
        struct picture picture = sample_for(all_codecs[i], 3, THS_TYPE_U8);
        struct bytes file = write_bytes(all_codecs[i], &picture);
        for (size_t size = 1; size < file.size * 9 / 10; size += 29)
            cr_assert(!read_bytes((struct bytes){file.data, size}).image.data && *last_error.message,
                      "%s at %zu", all_codecs[i]->name, size);
    }
}

Test(codecs, foreign_formats_get_advice)
{
    expect_refusal(LITERAL("v/1\1"), "damaged or truncated OpenEXR");
    expect_refusal(LITERAL("8BPS"), "Photoshop");
    expect_refusal(LITERAL("II*\0\20\0\0\0CR\2"), "RAW");
    expect_refusal(LITERAL("<html>"), "known format (PNG, JPEG");
}

Test(codecs, limits_name_their_option)
{
    expect_refusal(LITERAL("P5 900000 900000 255 "), "--max-pixels");
    expect_refusal(LITERAL("P5 2000 2000 255 abc"), "truncated");
}

Test(codecs, plain_and_odd_netpbm)
{
    expect_samples(LITERAL("P1\n# note\n3 1\n010"), (double[]){255, 0, 255}, 3);
    expect_samples(LITERAL("P2 2 1 15 15\n3"), (double[]){255, 51}, 2);
    expect_samples(LITERAL("P4 2 2\n\x80\x40"), (double[]){0, 255, 255, 0}, 4);
    expect_samples(LITERAL("P5 1 1 4095\n\x0f\xff"), (double[]){65535}, 1);
}

Test(codecs, npy_in_fortran_order_and_big_endian)
{
    expect_samples(LITERAL("\x93NUMPY\1\0\x39\0{'descr': '>i2', 'fortran_order': True, 'shape': (2, "
                           "2)}\n\0\1\0\2\xff\xff\0\4"),
                   (double[]){1, -1, 2, 4}, 4);
    expect_refusal(LITERAL("\x93NUMPY\1\0\x20\0{'descr': '<c8', 'shape': (1,1)}12345678"), "complex");
}

Test(codecs, an_interlaced_palette_png_with_transparency)
{
    struct bytes stream;
    FILE *file = open_memstream(&stream.data, &stream.size);
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_init_io(png, file);
    png_set_IHDR(png, info, 2, 2, 2, PNG_COLOR_TYPE_PALETTE, PNG_INTERLACE_ADAM7, 0, 0);
    png_set_PLTE(png, info, (png_color[]){{1, 2, 3}, {4, 5, 6}}, 2);
    png_set_tRNS(png, info, (png_byte[]){9}, 1, NULL);
    png_set_rows(png, info, (png_bytep[]){(png_byte[]){0x10}, (png_byte[]){0x40}});
    png_write_png(png, info, 0, NULL);
    png_destroy_write_struct(&png, &info);
    expect_samples(close_bytes(file, &stream), (double[]){1, 2, 3, 9, 4, 5, 6, 255, 4, 5, 6, 255, 1, 2, 3, 9},
                   16);
}

Test(codecs, a_progressive_arithmetic_ycck_jpeg)
{
    struct bytes stream;
    FILE *file = open_memstream(&stream.data, &stream.size);
    struct jpeg_error_mgr errors;
    struct jpeg_compress_struct jpeg = {.err = jpeg_std_error(&errors)};
    jpeg_create_compress(&jpeg);
    jpeg_stdio_dest(&jpeg, file);
    jpeg.image_width = jpeg.image_height = 1;
    jpeg.input_components = 4;
    jpeg.in_color_space = JCS_CMYK;
    jpeg_set_defaults(&jpeg);
    jpeg_set_colorspace(&jpeg, JCS_YCCK);
    jpeg_set_quality(&jpeg, 100, TRUE);
    jpeg_simple_progression(&jpeg);
    jpeg.arith_code = TRUE;
    jpeg_start_compress(&jpeg, TRUE);
    jpeg_write_scanlines(&jpeg, (JSAMPROW[]){(JSAMPLE[]){250, 100, 10, 204}}, 1); /* Adobe's: 255 is no ink */
    jpeg_finish_compress(&jpeg);
    jpeg_destroy_compress(&jpeg);
    struct bytes bytes = close_bytes(file, &stream);
    ths_image got = read_bytes(bytes).image,
              expected = {.data = (uint8_t[]){200, 80, 8}, .width = 1, .height = 1, .channels = 3};
    cr_assert_leq(largest_difference(&got, &expected), 0.01);
    limits.scans = 3;
    expect_refusal(bytes, "--max-scans");
}

/* Big-endian BigTIFF pages of 2 x 1 pixels, with a tile for each plane. */
static struct bytes tiled_tiff(int bits, int photometric, int planes, const void *const *values, int pages)
{
    FILE *file = tmpfile();
    TIFF *tiff = TIFFFdOpen(dup(fileno(file)), "test", "w8b");
    for (int page = 0; page < pages; page++) {
        const int fields[][2] = {{TIFFTAG_IMAGEWIDTH, 2},
                                 {TIFFTAG_IMAGELENGTH, 1},
                                 {TIFFTAG_TILEWIDTH, 16},
                                 {TIFFTAG_TILELENGTH, 16},
                                 {TIFFTAG_BITSPERSAMPLE, bits},
                                 {TIFFTAG_SAMPLESPERPIXEL, planes},
                                 {TIFFTAG_PHOTOMETRIC, photometric},
                                 {TIFFTAG_PLANARCONFIG, PLANARCONFIG_SEPARATE}};
        for (size_t i = 0; i < COUNT(fields); i++)
            TIFFSetField(tiff, (uint32_t)fields[i][0], fields[i][1]);
        if (planes == 2)
            TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, 1, (uint16_t[]){EXTRASAMPLE_ASSOCALPHA});
        for (int plane = 0; plane < planes; plane++)
            TIFFWriteTile(tiff, memcpy(scratch(1024, 1), values[plane], (size_t)bits / 4), 0, 0, 0,
                          (uint16_t)plane);
        TIFFWriteDirectory(tiff);
    }
    TIFFClose(tiff);
    struct bytes bytes = {scratch(8192, 1), 0};
    rewind(file);
    bytes.size = fread(bytes.data, 1, 8192, file);
    fclose(file);
    return bytes;
}

Test(codecs, planar_tiled_tiffs)
{
    expect_samples(tiled_tiff(16, PHOTOMETRIC_MINISBLACK, 2,
                              (const void *[]){(uint16_t[]){1000, 7}, (uint16_t[]){13107, 65535}}, 1),
                   (double[]){5000, 13107, 7, 65535}, 4);
    expect_samples(tiled_tiff(4, PHOTOMETRIC_MINISWHITE, 1, (const void *[]){"\x0e"}, 1), (double[]){255, 17},
                   2);
    expect_samples(
        tiled_tiff(8, PHOTOMETRIC_SEPARATED, 4, (const void *[]){"\xff\0", "\0\0", "\0\0", "\0\x33"}, 1),
        (double[]){0, 255, 255, 204, 204, 204}, 6);
    cr_assert_eq(
        read_bytes(tiled_tiff(8, PHOTOMETRIC_MINISBLACK, 1, (const void *[]){"ab"}, 2)).storage.pages, 2);
    expect_samples(tiled_tiff(8, PHOTOMETRIC_CIELAB, 3, (const void *[]){"\xff\0", "\0\0", "\0\0"}, 1),
                   (double[]){255, 255, 255, 0, 0, 0}, 6);
    expect_samples(tiled_tiff(24, PHOTOMETRIC_MINISBLACK, 1, (const void *[]){"\xff\xff\xff\x33\x33\x33"}, 1),
                   (double[]){1, 0.2}, 2);
}

Test(codecs, edges_as_svg_run_between_the_pixels)
{
    uint8_t flags[18] = {[3] = 1, [4] = 1, [9 + 1] = 1, [9 + 4] = 1}; /* round the middle of 3 x 3 */
    struct bytes stream;
    struct writing writing = {.file = open_memstream(&stream.data, &stream.size)};
    cr_assert_eq(edges_write_svg(&(struct edge_map){3, 3, flags}, &writing), THS_OK);
    cr_assert(strstr(close_bytes(writing.file, &stream).data,
                     "\"round\">\n<polyline points=\"1,1 2,1 2,2 1,2 1,1\"/>\n</g>"));
}

Test(codecs, a_tiff_that_ends_in_its_second_page_is_truncated)
{
    struct bytes file = tiled_tiff(8, PHOTOMETRIC_MINISBLACK, 1, (const void *[]){"ab"}, 2);
    file.size -= 200;
    expect_refusal(file, "truncated");
}
