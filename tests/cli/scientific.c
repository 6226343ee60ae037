/* Stacks, bands and maps in TIFF, made and read back with libtiff itself. */
#include "shell.h"

#include <tiffio.h>

TestSuite(scientific, .init = enter_folder, .fini = leave_folder);

enum {
    WIDTH = 16,
    HEIGHT = 8,
    PIXELS = WIDTH * HEIGHT,
    MOST_BANDS = 6,
    NO_DATA_TAG = 42113,
    PIXEL_SCALE_TAG = 33550,
    TIE_POINTS_TAG = 33922
};

struct page {
    int bands, format, photometric;
    const char *description;
    int16_t samples[PIXELS * MOST_BANDS];
};

static TIFF *open_tiff(const char *path, const char *mode)
{
    TIFFSetWarningHandler(NULL);
    TIFF *tiff = TIFFOpen(path, mode);
    cr_assert_not_null(tiff);
    return tiff;
}

/* `level` and 200 more, in a fine check. */
static struct page checked_page(int bands, int level)
{
    struct page page = {
        bands, SAMPLEFORMAT_UINT, bands < 3 ? PHOTOMETRIC_MINISBLACK : PHOTOMETRIC_RGB, NULL, {0}};
    for (int i = 0; i < PIXELS * bands; i++)
        page.samples[i] = (int16_t)(level + 1000 * (i % bands) + 200 * ((i / bands + i / bands / WIDTH) % 2));
    return page;
}

static void add_page(TIFF *tiff, struct page *page)
{
    const int fields[][2] = {{TIFFTAG_IMAGEWIDTH, WIDTH},
                             {TIFFTAG_IMAGELENGTH, HEIGHT},
                             {TIFFTAG_ROWSPERSTRIP, HEIGHT},
                             {TIFFTAG_BITSPERSAMPLE, 16},
                             {TIFFTAG_SAMPLESPERPIXEL, page->bands},
                             {TIFFTAG_SAMPLEFORMAT, page->format},
                             {TIFFTAG_PHOTOMETRIC, page->photometric},
                             {TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG}};
    for (size_t i = 0; i < COUNT(fields); i++)
        TIFFSetField(tiff, (uint32_t)fields[i][0], fields[i][1]);
    if (page->bands > 3)
        TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, page->bands - 3,
                     (uint16_t[MOST_BANDS]){EXTRASAMPLE_UNSPECIFIED});
    if (page->description)
        TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, page->description);
    cr_assert_gt(TIFFWriteEncodedStrip(tiff, 0, page->samples, (tmsize_t)2 * PIXELS * page->bands), 0);
}

static struct page read_page(TIFF *tiff, int index)
{
    struct page page = {0};
    cr_assert(TIFFSetDirectory(tiff, (tdir_t)index));
    cr_assert_gt(TIFFReadEncodedStrip(tiff, 0, page.samples, sizeof page.samples), 0);
    return page;
}

static void expect_smooth_planes(const char *path, const char *description)
{
    TIFF *tiff = open_tiff(path, "r");
    const char *kept = "";
    cr_assert(TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &kept) && strcmp(kept, description) == 0);
    cr_assert_eq(TIFFNumberOfDirectories(tiff), 3);
    for (int plane = 0; plane < 3; plane++)
        cr_assert_leq(abs(read_page(tiff, plane).samples[40] - (5100 + 9000 * plane)), 10);
    TIFFClose(tiff);
}

Test(scientific, every_page_is_smoothed_and_thumbnails_go)
{
    TIFF *tiff = open_tiff("in.tif", "w");
    for (int i = 0; i < 4; i++) {
        struct page page = checked_page(1, 5000 + 9000 * (i - (i > 0)));
        page.description = "three planes";
        TIFFSetField(tiff, TIFFTAG_SUBFILETYPE, i == 1 ? FILETYPE_REDUCEDIMAGE : 0);
        add_page(tiff, &page);
        TIFFWriteDirectory(tiff);
    }
    TIFFClose(tiff);
    expect(0, "only the first", "thsmooth in.tif out.png");
    expect(1, "would lose", "thsmooth in.tif in.tif --format png --force");
    run("thsmooth - - <in.tif | cat >piped.tif; thsmooth in.tif in.tif --force --labels labels.tif");
    expect_smooth_planes("in.tif", "three planes");
    expect_smooth_planes("piped.tif", "three planes");
    tiff = open_tiff("labels.tif", "r");
    cr_assert_eq(TIFFNumberOfDirectories(tiff), 3);
    TIFFClose(tiff);
}

Test(scientific, a_stack_behind_one_directory_stays_whole)
{
    struct page first = checked_page(1, 5000);
    first.description = "ImageJ=1.53\nimages=3\nslices=3\n";
    TIFF *tiff = open_tiff("in.tif", "w");
    add_page(tiff, &first);
    for (int plane = 1; plane < 3; plane++)
        TIFFGetWriteProc(tiff)(TIFFClientdata(tiff), checked_page(1, 5000 + 9000 * plane).samples,
                               (tmsize_t)2 * PIXELS);
    TIFFClose(tiff);
    run("thsmooth in.tif in.tif --force");
    expect_smooth_planes("in.tif", first.description);
}

Test(scientific, further_bands_are_smoothed_as_data)
{
    for (int bands = 4; bands <= MOST_BANDS; bands++) {
        struct page page = checked_page(bands, 5000);
        TIFF *tiff = open_tiff("in.tif", "w");
        add_page(tiff, &page);
        TIFFClose(tiff);
        expect(0, "further bands", "thsmooth in.tif out.png; thsmooth in.tif out.tif");
        expect(1, "would lose data: PNG cannot hold its further bands",
               "thsmooth in.tif in.tif --format png --force");
        tiff = open_tiff("out.tif", "r");
        uint16_t extras = 0, *kinds = NULL;
        TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &extras, &kinds);
        cr_assert(extras == bands - 3 && kinds[0] == EXTRASAMPLE_UNSPECIFIED);
        for (int band = 0; band < bands; band++)
            cr_assert_leq(abs(read_page(tiff, 0).samples[40 * bands + band] - (5100 + 1000 * band)), 10);
        TIFFClose(tiff);
    }
}

static void save_height_map(struct page *page)
{
    static const TIFFFieldInfo fields[] = {
        {NO_DATA_TAG, -1, -1, TIFF_ASCII, FIELD_CUSTOM, true, false, (char *)"NoData"},
        {PIXEL_SCALE_TAG, -1, -1, TIFF_DOUBLE, FIELD_CUSTOM, true, true, (char *)"Scale"},
        {TIE_POINTS_TAG, -1, -1, TIFF_DOUBLE, FIELD_CUSTOM, true, true, (char *)"TiePoints"}};
    TIFF *tiff = open_tiff("in.tif", "w");
    TIFFMergeFieldInfo(tiff, fields, COUNT(fields));
    TIFFSetField(tiff, NO_DATA_TAG, "-9999");
    TIFFSetField(tiff, PIXEL_SCALE_TAG, 3, (double[]){30, 31, 0});
    TIFFSetField(tiff, TIFFTAG_DOCUMENTNAME, "survey");
    TIFFSetField(tiff, TIE_POINTS_TAG, 6, (double[]){0, 0, 0, 5e5, 4e6, 0});
    TIFFSetField(tiff, TIFFTAG_ORIENTATION, ORIENTATION_BOTLEFT);
    page->format = SAMPLEFORMAT_INT;
    add_page(tiff, page);
    TIFFClose(tiff);
}

Test(scientific, a_height_map_keeps_its_holes_its_type_and_its_place)
{
    struct page page = checked_page(1, -500);
    page.samples[40] = page.samples[41] = -9999;
    save_height_map(&page);
    run("thsmooth in.tif out.tif --range=-10000:10000 --mu 0.9 --lambda 50");
    TIFF *tiff = open_tiff("out.tif", "r");
    struct page out = read_page(tiff, 0);
    for (int i = 0; i < PIXELS; i++)
        cr_assert(page.samples[i] == -9999 ? out.samples[i] == -9999 : abs(out.samples[i] + 400) < 5, "%d",
                  out.samples[i]);
    uint32_t count = 0;
    uint16_t format = 0;
    const double *scale = NULL;
    const char *text = NULL;
    cr_assert(TIFFGetField(tiff, TIFFTAG_SAMPLEFORMAT, &format) && format == SAMPLEFORMAT_INT);
    cr_assert(TIFFGetField(tiff, PIXEL_SCALE_TAG, &count, &scale) && count == 3 && scale[1] == 31);
    cr_assert(TIFFGetField(tiff, NO_DATA_TAG, &count, &text) && strcmp(text, "-9999") == 0);
    cr_assert(TIFFGetField(tiff, TIFFTAG_DOCUMENTNAME, &text) && strcmp(text, "survey") == 0);
    TIFFClose(tiff);
    expect(0, "become NaN", "thsmooth in.tif out.npy --range auto");
    ths_image array = load_image("out.npy");
    cr_assert(isnan(image_get(&array, 40)) && image_get(&array, 0) < -299);
}

Test(scientific, a_tile_that_is_one_hole_passes)
{
    struct page page = checked_page(1, 0);
    for (int i = 0; i < PIXELS; i++)
        page.samples[i] = -9999;
    save_height_map(&page);
    run("thsmooth in.tif out.tif --edges edges.png --report report.json");
    TIFF *tiff = open_tiff("out.tif", "r");
    cr_assert_arr_eq(read_page(tiff, 0).samples, page.samples, sizeof page.samples);
    TIFFClose(tiff);
}

Test(scientific, planes_and_a_white_zero_keep_their_numbers)
{
    struct page page = checked_page(1, 5000);
    page.photometric = PHOTOMETRIC_MINISWHITE;
    TIFF *tiff = open_tiff("in.tif", "w");
    add_page(tiff, &page);
    TIFFWriteDirectory(tiff);
    const int fields[][2] = {{TIFFTAG_IMAGEWIDTH, 2},
                             {TIFFTAG_IMAGELENGTH, 1},
                             {TIFFTAG_BITSPERSAMPLE, 8},
                             {TIFFTAG_SAMPLESPERPIXEL, 3},
                             {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_RGB},
                             {TIFFTAG_PLANARCONFIG, PLANARCONFIG_SEPARATE}};
    for (size_t i = 0; i < COUNT(fields); i++)
        TIFFSetField(tiff, (uint32_t)fields[i][0], fields[i][1]);
    char planes[] = "abcdef";
    for (uint16_t plane = 0; plane < 3; plane++)
        TIFFWriteScanline(tiff, planes + 2 * plane, 0, plane);
    TIFFClose(tiff);
    run("thsmooth in.tif in.tif --force --detail 1");
    tiff = open_tiff("in.tif", "r");
    uint16_t photometric = 1;
    cr_assert(TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &photometric) && photometric == PHOTOMETRIC_MINISWHITE);
    cr_assert_arr_eq(read_page(tiff, 0).samples, page.samples, sizeof page.samples);
    cr_assert_arr_eq(read_page(tiff, 1).samples, "ab\0", 4);
    TIFFClose(tiff);
}

Test(scientific, a_volume_or_a_picture_below_another_is_not_replaced)
{
    for (int is_volume = 0; is_volume < 2; is_volume++) {
        struct page page = checked_page(1, 5000);
        TIFF *tiff = open_tiff("in.tif", "w");
        if (is_volume)
            TIFFSetField(tiff, TIFFTAG_IMAGEDEPTH, 2);
        else
            TIFFSetField(tiff, TIFFTAG_SUBIFD, 1, (uint64_t[]){0});
        add_page(tiff, &page);
        if (!is_volume && TIFFWriteDirectory(tiff))
            add_page(tiff, &page);
        TIFFClose(tiff);
        expect(1, "would lose", "thsmooth in.tif in.tif --force");
    }
}

Test(scientific, logluv_keeps_its_range)
{
    TIFF *tiff = open_tiff("in.tif", "w");
    const int fields[][2] = {{TIFFTAG_IMAGEWIDTH, 1},
                             {TIFFTAG_IMAGELENGTH, 1},
                             {TIFFTAG_SAMPLESPERPIXEL, 3},
                             {TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG},
                             {TIFFTAG_COMPRESSION, COMPRESSION_SGILOG},
                             {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_LOGLUV},
                             {TIFFTAG_SGILOGDATAFMT, SGILOGDATAFMT_FLOAT}};
    for (size_t i = 0; i < COUNT(fields); i++)
        TIFFSetField(tiff, (uint32_t)fields[i][0], fields[i][1]);
    TIFFWriteScanline(tiff, (float[]){50, 50, 50}, 0, 0);
    TIFFClose(tiff);
    run("thsmooth in.tif out.tif");
    ths_image out = load_image("out.tif");
    cr_assert(out.type == THS_TYPE_F32 && fabs(image_get(&out, 1) - 50) < 4);
}
