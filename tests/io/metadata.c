#include "files.h"
#include "io/image/metadata/exif.h"

#include <lcms2.h>
#include <libexif/exif-data.h>

static const char xmp[] =
    "<x xmlns:a='urn:a' xmlns:tiff='http://ns.adobe.com/tiff/1.0/' xmlns:xmp='http://ns.adobe.com/xap/1.0/' "
    "a:b=\"kept\" tiff:Orientation=\"6\"><xmp:Thumbnails>old picture</xmp:Thumbnails></x>";

static void add_entry(ExifData *data, ExifIfd ifd, ExifTag tag, short number)
{
    ExifEntry *entry = exif_entry_new();
    entry->tag = tag;
    exif_content_add_entry(data->ifd[ifd], entry);
    exif_entry_initialize(entry, tag);
    if (number)
        exif_set_short(entry->data, exif_data_get_byte_order(data), (ExifShort)number);
    exif_entry_unref(entry);
}

static struct list make_exif(short orientation)
{
    ExifData *data = exif_data_new();
    add_entry(data, EXIF_IFD_0, EXIF_TAG_ORIENTATION, orientation);
    add_entry(data, EXIF_IFD_0, EXIF_TAG_MODEL, 0);
    add_entry(data, EXIF_IFD_0, EXIF_TAG_X_RESOLUTION, 0);
    add_entry(data, EXIF_IFD_EXIF, EXIF_TAG_FLASH, 25);
    data->data = (unsigned char *)strdup("old picture");
    data->size = 11;
    unsigned char *bytes;
    unsigned size;
    exif_data_save_data(data, &bytes, &size);
    struct list exif = {memcpy(scratch(size, 1), bytes + 6, size - 6), size - 6, 0};
    free(bytes);
    exif_data_unref(data);
    return exif;
}

static int flash_of(const struct list *exif)
{
    unsigned char *bytes = memcpy(scratch(exif->count + 6, 1), "Exif", 5);
    memcpy(bytes + 6, exif->items, exif->count);
    ExifData *data = exif_data_new_from_data(bytes, (unsigned)exif->count + 6);
    ExifEntry *entry = exif_content_get_entry(data->ifd[EXIF_IFD_EXIF], EXIF_TAG_FLASH);
    int flash = entry ? exif_get_short(entry->data, exif_data_get_byte_order(data)) : 0;
    exif_data_unref(data);
    return flash;
}

static struct picture described_picture(short orientation)
{
    ths_image image = drawing(3, 2, 3, 0.1, 1);
    struct picture picture = {converted(&image, THS_TYPE_U8),
                              .metadata.resolution = {300, 300, .per_inch = true}};
    cmsHPROFILE profile = cmsCreate_sRGBProfile();
    cmsUInt32Number size = 0;
    cr_assert(cmsSaveProfileToMem(profile, NULL, &size));
    void *icc = scratch(size + 8, 1);
    cr_assert(cmsSaveProfileToMem(profile, icc, &size));
    cmsCloseProfile(profile);
    picture.metadata.blocks[BLOCK_ICC] = (struct list){icc, size, 0};
    picture.metadata.blocks[BLOCK_EXIF] = make_exif(orientation);
    picture.metadata.blocks[BLOCK_XMP] = (struct list){(void *)xmp, strlen(xmp), 0};
    return picture;
}

Test(metadata, survives_a_chain_of_formats_without_the_old_picture)
{
    static const struct codec *const chain[] = {&jpeg_codec, &tiff_codec, &png_codec, &webp_codec};
    struct picture first = described_picture(6), picture = first;
    picture.metadata.blocks[BLOCK_ICC].count += 8; /* padding, which reading removes */
    for (size_t i = 0; i < COUNT(chain); i++) {
        struct bytes file = write_bytes(chain[i], &picture);
        cr_assert_eq(memmem(file.data, file.size, "old picture", 11) != NULL, i == 0);
        picture = read_bytes(file);
        const struct list *blocks = picture.metadata.blocks, *icc = &first.metadata.blocks[BLOCK_ICC];
        cr_assert(picture.image.width == 2 && flash_of(&blocks[BLOCK_EXIF]) == 25 &&
                      exif_text(&blocks[BLOCK_EXIF], EXIF_TAG_MODEL),
                  "%s", chain[i]->name);
        cr_assert(blocks[BLOCK_ICC].count == icc->count &&
                  memcmp(blocks[BLOCK_ICC].items, icc->items, icc->count) == 0);
        cr_assert(strstr(blocks[BLOCK_XMP].items, "a:b=\"kept\" tiff:Orientation=\"1\""));
        cr_assert(chain[i] == &webp_codec || fabs(picture.metadata.resolution.x - 300) < 0.02);
    }
}

Test(metadata, every_orientation_comes_out_upright)
{
    static const char *const orders[] = {"012345", "210543", "543210", "345012",
                                         "031425", "304152", "524130", "251403"};
    for (short code = 1; code <= 8; code++) {
        struct picture stored = described_picture(code);
        ths_image upright = read_bytes(write_bytes(&png_codec, &stored)).image;
        cr_assert_eq(upright.width, code > 4 ? 2 : 3);
        for (size_t i = 0; i < 6; i++)
            cr_assert_eq(image_get(&upright, 3 * i),
                         image_get(&stored.image, 3 * (size_t)(orders[code - 1][i] - '0')));
    }
}

Test(metadata, what_a_format_cannot_hold_is_warned_of)
{
    struct picture picture = described_picture(1);
    write_bytes(&pnm_codec, &picture);
    cr_assert(strstr(last_warnings.text, "EXIF") && strstr(last_warnings.text, "colour profile") &&
              strstr(last_warnings.text, "resolution"));
    picture.metadata.blocks[BLOCK_XMP] = (struct list){scratch(70000, 1), 70000, 0};
    write_bytes(&jpeg_codec, &picture);
    cr_assert(strstr(last_warnings.text, "XMP is too large"));
}

Test(metadata, the_limit_names_its_option)
{
    struct picture picture = described_picture(1);
    limits.metadata = 300;
    expect_refusal(write_bytes(&jpeg_codec, &picture), "--max-metadata");
    expect_refusal(write_bytes(&png_codec, &picture), "--max-metadata");
}

Test(metadata, dejpeg_restores_a_drawing_in_any_orientation)
{
    ths_image clean = drawing(75, 53, 3, 0, 2);
    for (short code = 1; code <= 8; code += 3) {
        struct picture picture = {.image = converted(&clean, THS_TYPE_U8),
                                  .metadata.blocks[BLOCK_EXIF] = make_exif(code)};
        struct bytes stream;
        struct writing writing = {open_memstream(&stream.data, &stream.size), 20, .warnings = &last_warnings,
                                  .error = &last_error};
        cr_assert_eq(codec_write(&jpeg_codec, &picture, &writing), THS_OK);
        struct picture damaged = read_bytes(close_bytes(writing.file, &stream));
        ths_image truth = read_bytes(write_bytes(&png_codec, &picture)).image, out = blank_like(&truth);
        ths_image_options options = options_with(1, 1);
        options.dejpeg = &damaged.quantisation;
        cr_assert(ths_image_preset(&options, THS_PRESET_CLIPART, NULL, NULL) == THS_OK &&
                  ths_smooth_image(&damaged.image, &out, &options, NULL, NULL) == THS_OK);
        double restored = rms_difference(&out, &truth);
        options.dejpeg = NULL;
        cr_assert_eq(ths_smooth_image(&damaged.image, &out, &options, NULL, NULL), THS_OK);
        cr_assert(restored < 0.95 * rms_difference(&out, &truth) &&
                      restored < 0.8 * rms_difference(&damaged.image, &truth),
                  "orientation %d", code);
    }
}

Test(metadata, a_resolution_that_only_the_exif_gives_is_kept)
{
    struct picture picture = described_picture(1);
    picture.metadata.resolution = (struct resolution){0};
    cr_assert_float_eq(read_bytes(write_bytes(&jpeg_codec, &picture)).metadata.resolution.x, 72, 1e-9);
}

Test(metadata, the_new_formats_carry_it_and_are_turned_once)
{
    static const struct codec *const codecs[] = {&heic_codec, &avif_codec, &jxl_codec};
    for (size_t i = 0; i < COUNT(codecs); i++) {
        struct picture picture = described_picture(6);
        picture.image = blank_image(80, 64, 3, THS_TYPE_U8);
        struct picture back = read_bytes(write_bytes(codecs[i], &picture));
        const struct list *blocks = back.metadata.blocks;
        cr_assert(back.image.width == 80 && flash_of(&blocks[BLOCK_EXIF]) == 25, "%s", codecs[i]->name);
        cr_assert(exif_number(&blocks[BLOCK_EXIF], EXIF_TAG_ORIENTATION) == 1 && blocks[BLOCK_ICC].count &&
                  blocks[BLOCK_XMP].count);
    }
}

Test(metadata, captions_and_comments_cross_formats)
{
    static const struct codec *const chain[] = {&jpeg_codec, &png_codec, &jpeg_codec, &tiff_codec};
    static const char iptc[] = "8BIM\4\4\0\0\0\0\0\x0c\x1c\2\x78\0\7caption";
    struct picture picture = {.image = blank_image(3, 2, 3, THS_TYPE_U8)};
    struct extra comment = {.home = HOME_TEXT, .name = "Comment", .bytes = {(char[]){"a remark"}, 8, 0}};
    picture.metadata.extras = (struct list){&comment, 1, 0};
    picture.metadata.blocks[BLOCK_PHOTOSHOP] = (struct list){(void *)iptc, sizeof iptc - 1, 0};
    for (size_t i = 0; i < COUNT(chain); i++) {
        struct bytes file = write_bytes(chain[i], &picture);
        cr_assert_str_empty(last_warnings.text);
        picture = read_bytes(file);
        const struct list *resources = &picture.metadata.blocks[BLOCK_PHOTOSHOP];
        cr_assert(resources->count && memmem(resources->items, resources->count, "caption", 7), "%zu", i);
        cr_assert_str_eq(metadata_extra(&picture.metadata, 0)->bytes.items, "a remark");
    }
    write_bytes(&webp_codec, &picture);
    cr_assert(strstr(last_warnings.text, "IPTC"));
}

Test(metadata, an_unknown_segment_is_carried_or_named)
{
    struct picture picture = {.image = blank_image(3, 2, 3, THS_TYPE_U8)};
    struct extra flir = {.home = HOME_JPEG, .id = 0xe1, .bytes = {(char[]){"FLIR\0heat"}, 9, 0}};
    picture.metadata.extras = (struct list){&flir, 1, 0};
    picture = read_bytes(write_bytes(&jpeg_codec, &picture));
    cr_assert_arr_eq(metadata_extra(&picture.metadata, 0)->bytes.items, flir.bytes.items, 9);
    write_bytes(&png_codec, &picture);
    cr_assert(strstr(last_warnings.text, "FLIR"), "%s", last_warnings.text);
}

Test(metadata, exif_in_a_png_text_turns_the_picture)
{
    static char text[] =
        "\nexif\n      32\n45786966000049492a0008000000010012010300010000000600000000000000\n";
    struct picture picture = {.image = blank_image(3, 2, 3, THS_TYPE_U8)};
    struct extra raw = {
        .home = HOME_TEXT, .name = "Raw profile type exif", .bytes = {text, sizeof text - 1, 0}};
    picture.metadata.extras = (struct list){&raw, 1, 0};
    cr_assert_eq(read_bytes(write_bytes(&png_codec, &picture)).image.width, 2);
}

Test(metadata, sizes_and_faces_in_xmp_are_turned)
{
    static char regions[] = "<r xmlns:stDim='http://ns.adobe.com/xap/1.0/sType/Dimensions#' "
                            "xmlns:stArea='http://ns.adobe.com/xmp/sType/Area#'>"
                            "<a stDim:w=\"400\" stDim:h=\"300\"/><b stArea:x=\"0.25\" stArea:y=\"0.125\" "
                            "stArea:w=\"0.2\" stArea:h=\"0.1\"/></r>";
    struct picture picture = described_picture(6);
    picture.metadata.blocks[BLOCK_XMP] = (struct list){regions, sizeof regions - 1, 0};
    struct list turned = read_bytes(write_bytes(&jpeg_codec, &picture)).metadata.blocks[BLOCK_XMP];
    const char *text = memcpy(scratch(turned.count + 1, 1), turned.items, turned.count);
    static const struct {
        const char *name;
        double value;
    } expected[] = {{"stDim:w", 300},   {"stDim:h", 400},  {"stArea:x", 0.875},
                    {"stArea:y", 0.25}, {"stArea:w", 0.1}, {"stArea:h", 0.2}};
    for (size_t i = 0; i < COUNT(expected); i++)
        cr_assert_float_eq(strtod(strchr(strstr(text, expected[i].name), '"') + 1, NULL), expected[i].value,
                           1e-6, "%s", text);
}
