/* JPEG, through libjpeg-turbo. */
#include "base/util.h"
#include "io/image/cmyk.h"
#include "io/image/codec.h"

#include <jerror.h>
#include <jpeglib.h>
#include <math.h>
#include <setjmp.h>
#include <string.h>

enum {
    DEFAULT_QUALITY = 95,
    FULL_CHROMA_QUALITY = 90,
    MARKER_ROOM = 65533,
    ICC_ROOM = 255 * (MARKER_ROOM - 14)
};

#define SIGNATURE(text) text, sizeof(text)
static const struct signature {
    int marker;
    const char *text;
    size_t size;
} exif_mark = {JPEG_APP0 + 1, SIGNATURE("Exif\0")},
  xmp_mark = {JPEG_APP0 + 1, SIGNATURE("http://ns.adobe.com/xap/1.0/")},
  more_xmp_mark = {JPEG_APP0 + 1, SIGNATURE("http://ns.adobe.com/xmp/extension/")},
  pictures_mark = {JPEG_APP0 + 2, SIGNATURE("MPF")}, iptc_mark = {JPEG_APP0 + 13, SIGNATURE("Photoshop 3.0")};

/* Lives outside the functions that libjpeg jumps back to. */
struct session {
    struct jpeg_error_mgr manager; /* first, so that libjpeg's pointer to it leads here */
    jmp_buf escape;
    const struct reading *reading;
    ths_error *error;
    ths_status status;
};

static void escape(j_common_ptr jpeg, ths_status status)
{
    struct session *session = (struct session *)jpeg->err;
    session->status = status;
    longjmp(session->escape, 1);
}

static void on_error(j_common_ptr jpeg)
{
    struct session *session = (struct session *)jpeg->err;
    int code = jpeg->err->msg_code;
    char message[JMSG_LENGTH_MAX];
    jpeg->err->format_message(jpeg, message);
    if (code == JERR_OUT_OF_MEMORY)
        escape(jpeg, FAIL_MEMORY(session->error));
    if (code == JWRN_JPEG_EOF)
        escape(jpeg, FAIL_TRUNCATED(session->error));
    if (code == JERR_BAD_PRECISION || code == JERR_SOF_UNSUPPORTED)
        escape(jpeg,
               FAIL(session->error, THS_ERROR_DATA,
                    "12-bit and lossless JPEG cannot be read; convert it first: ffmpeg -i FILE out.png"));
    escape(jpeg, FAIL(session->error, THS_ERROR_DATA, "%s: %s",
                      session->reading ? "damaged JPEG" : "cannot be written as JPEG", message));
}

/* libjpeg only warns where it makes pixels up. These few warnings leave the pixels right. */
static void on_message(j_common_ptr jpeg, int level)
{
    struct session *session = (struct session *)jpeg->err;
    int code = jpeg->err->msg_code;
    if (level >= 0 || code == JWRN_JFIF_MAJOR || code == JWRN_ADOBE_XFORM || code == JWRN_NOT_SEQUENTIAL)
        return;
    if (code == JWRN_BOGUS_ICC)
        warnings_add(session->reading->warnings, "the colour profile is damaged, and is dropped");
    else if (code == JWRN_EXTRANEOUS_DATA)
        warnings_add(session->reading->warnings, "the JPEG has stray bytes, and may be damaged");
    else
        on_error(jpeg);
}

static void on_progress(j_common_ptr jpeg)
{
    struct session *session = (struct session *)jpeg->err;
    if ((size_t)((j_decompress_ptr)jpeg)->input_scan_number > session->reading->limits.scans)
        escape(jpeg, FAIL(session->error, THS_ERROR_DATA, "the JPEG has over %zu scans; raise --max-scans",
                          session->reading->limits.scans));
}

static struct jpeg_error_mgr *open_session(struct session *session)
{
    jpeg_std_error(&session->manager);
    session->manager.error_exit = on_error;
    session->manager.emit_message = on_message;
    return &session->manager;
}

static bool is_marked(jpeg_saved_marker_ptr marker, struct signature signature)
{
    return marker->marker == signature.marker && marker->data_length >= signature.size &&
           memcmp(marker->data, signature.text, signature.size) == 0;
}

static bool holds_bytes(jpeg_saved_marker_ptr marker, const char *bytes, size_t size)
{
    return memmem(marker->data, marker->data_length, bytes, size);
}

static ths_status read_marker(jpeg_saved_marker_ptr marker, struct picture *picture,
                              const struct reading *reading)
{
    if (is_marked(marker, exif_mark))
        return picture_keep(picture, BLOCK_EXIF, marker->data + exif_mark.size,
                            marker->data_length - exif_mark.size, reading);
    if (is_marked(marker, xmp_mark))
        return picture_keep(picture, BLOCK_XMP, marker->data + xmp_mark.size,
                            marker->data_length - xmp_mark.size, reading);
    if (marker->marker == JPEG_COM && !picture->metadata.unhandled)
        picture->metadata.unhandled = "JPEG comment";
    if (is_marked(marker, more_xmp_mark))
        picture->metadata.unhandled = "extended XMP";
    if (is_marked(marker, iptc_mark) && holds_bytes(marker, "8BIM\4\4", 6))
        picture->metadata.unhandled = "IPTC record";
    /* The type 0x020002, in either byte order, is the other view of a stereo pair: no preview or gain map. */
    if (is_marked(marker, pictures_mark))
        picture->has_more = holds_bytes(marker, "\0\2\0\2", 4) || holds_bytes(marker, "\2\0\2\0", 4);
    return THS_OK;
}

static ths_status read_metadata(j_decompress_ptr jpeg, struct picture *picture, const struct reading *reading)
{
    for (jpeg_saved_marker_ptr marker = jpeg->marker_list; marker; marker = marker->next)
        TRY(read_marker(marker, picture, reading));
    double scale = jpeg->density_unit == 2 ? 2.54 : 1;
    if (jpeg->density_unit || jpeg->X_density != jpeg->Y_density)
        picture->metadata.resolution =
            (struct resolution){jpeg->X_density * scale, jpeg->Y_density * scale, jpeg->density_unit != 0};
    JOCTET *profile = NULL;
    unsigned size = 0;
    jpeg_read_icc_profile(jpeg, &profile, &size);
    ths_status status = picture_keep(picture, BLOCK_ICC, profile, size, reading);
    free(profile);
    return status;
}

static void read_quantisation(j_decompress_ptr jpeg, ths_quantisation *quantisation)
{
    const jpeg_component_info *parts = jpeg->comp_info, *last = &parts[jpeg->num_components - 1];
    if (jpeg->jpeg_color_space != JCS_YCbCr && jpeg->jpeg_color_space != JCS_GRAYSCALE)
        return;
    for (int c = 0; c < jpeg->num_components; c++) {
        const jpeg_component_info *like = c ? last : parts;
        if (!parts[c].quant_table || parts[c].h_samp_factor != like->h_samp_factor ||
            parts[c].v_samp_factor != like->v_samp_factor)
            return;
        memcpy(quantisation->steps[c], parts[c].quant_table->quantval, sizeof quantisation->steps[c]);
    }
    if (parts->h_samp_factor % last->h_samp_factor == 0 && parts->v_samp_factor % last->v_samp_factor == 0) {
        quantisation->chroma_x = parts->h_samp_factor / last->h_samp_factor;
        quantisation->chroma_y = parts->v_samp_factor / last->v_samp_factor;
    }
}

static ths_status decode(j_decompress_ptr jpeg, struct picture *picture, const struct reading *reading)
{
    jpeg_save_markers(jpeg, exif_mark.marker, 0xffff);
    jpeg_save_markers(jpeg, pictures_mark.marker, 0xffff);
    jpeg_save_markers(jpeg, iptc_mark.marker, 0xffff);
    jpeg_save_markers(jpeg, JPEG_COM, 1);
    jpeg_read_header(jpeg, TRUE);
    if (jpeg->out_color_space == JCS_UNKNOWN)
        return FAIL(reading->error, THS_ERROR_DATA, "a JPEG of %d components cannot be read",
                    jpeg->num_components);
    TRY(read_metadata(jpeg, picture, reading));
    picture->image = (ths_image){
        .width = jpeg->image_width, .height = jpeg->image_height, .channels = jpeg->num_components};
    TRY(picture_allocate(picture, reading));
    jpeg_start_decompress(jpeg);
    read_quantisation(jpeg, &picture->quantisation);
    while (jpeg->output_scanline < jpeg->output_height)
        jpeg_read_scanlines(jpeg, &(JSAMPROW){image_row(&picture->image, jpeg->output_scanline)}, 1);
    if (jpeg->out_color_space == JCS_CMYK)
        cmyk_to_rgb(picture, jpeg->saw_Adobe_marker);
    jpeg_finish_decompress(jpeg);
    return THS_OK;
}

static ths_status guarded_decode(struct session *session, j_decompress_ptr jpeg, const struct list *bytes,
                                 struct picture *picture)
{
    static const struct jpeg_progress_mgr monitor = {.progress_monitor = on_progress};
    if (setjmp(session->escape))
        return session->status;
    jpeg_create_decompress(jpeg);
    jpeg->progress = jpeg->mem->alloc_small((j_common_ptr)jpeg, JPOOL_PERMANENT, sizeof monitor);
    *jpeg->progress = monitor;
    jpeg_mem_src(jpeg, bytes->items, bytes->count);
    return decode(jpeg, picture, session->reading);
}

static ths_status read_jpeg(struct picture *picture, const struct reading *reading)
{
    struct session session = {.reading = reading, .error = reading->error};
    struct jpeg_decompress_struct jpeg = {.err = open_session(&session)};
    struct list bytes = {0};
    ths_status status = input_read_all(reading->input, &bytes, reading->limits.memory, reading->error);
    if (status == THS_OK)
        status = guarded_decode(&session, &jpeg, &bytes, picture);
    jpeg_destroy_decompress(&jpeg);
    list_free(&bytes);
    return status;
}

static bool has_room(const struct metadata *metadata, enum block kind, size_t room, struct warnings *warnings)
{
    if (metadata->blocks[kind].count > room)
        warnings_add(warnings, "the %s is too large for JPEG, and is dropped", block_name(kind));
    return metadata->blocks[kind].count && metadata->blocks[kind].count <= room;
}

static void write_block(j_compress_ptr jpeg, struct signature signature, const struct list *block)
{
    jpeg_write_m_header(jpeg, signature.marker, (unsigned)(signature.size + block->count));
    for (size_t i = 0; i < signature.size; i++)
        jpeg_write_m_byte(jpeg, signature.text[i]);
    for (size_t i = 0; i < block->count; i++)
        jpeg_write_m_byte(jpeg, ((const uint8_t *)block->items)[i]);
}

static void write_metadata(j_compress_ptr jpeg, const struct metadata *metadata, struct warnings *warnings)
{
    const struct list *blocks = metadata->blocks;
    if (has_room(metadata, BLOCK_EXIF, MARKER_ROOM - exif_mark.size, warnings))
        write_block(jpeg, exif_mark, &blocks[BLOCK_EXIF]);
    if (has_room(metadata, BLOCK_XMP, MARKER_ROOM - xmp_mark.size, warnings))
        write_block(jpeg, xmp_mark, &blocks[BLOCK_XMP]);
    if (has_room(metadata, BLOCK_ICC, ICC_ROOM, warnings))
        jpeg_write_icc_profile(jpeg, blocks[BLOCK_ICC].items, (unsigned)blocks[BLOCK_ICC].count);
}

static void encode(j_compress_ptr jpeg, const struct picture *picture, const struct writing *writing)
{
    const ths_image *image = &picture->image;
    struct resolution resolution = picture->metadata.resolution;
    int quality = writing->quality ? writing->quality : DEFAULT_QUALITY;
    jpeg_create_compress(jpeg);
    jpeg_stdio_dest(jpeg, writing->file);
    jpeg->image_width = (JDIMENSION)image->width;
    jpeg->image_height = (JDIMENSION)image->height;
    jpeg->input_components = image->channels;
    jpeg->in_color_space = image->channels == 3 ? JCS_RGB : JCS_GRAYSCALE;
    jpeg_set_defaults(jpeg);
    jpeg_set_quality(jpeg, quality, TRUE);
    if (quality >= FULL_CHROMA_QUALITY)
        jpeg->comp_info[0].h_samp_factor = jpeg->comp_info[0].v_samp_factor = 1;
    if (resolution.x > 0 && resolution.y > 0) {
        jpeg->density_unit = resolution.per_inch;
        jpeg->X_density = (UINT16)CLAMP(round(resolution.x), 1, UINT16_MAX);
        jpeg->Y_density = (UINT16)CLAMP(round(resolution.y), 1, UINT16_MAX);
    }
    jpeg_start_compress(jpeg, TRUE);
    write_metadata(jpeg, &picture->metadata, writing->warnings);
    while (jpeg->next_scanline < jpeg->image_height)
        jpeg_write_scanlines(jpeg, &(JSAMPROW){image_row(image, jpeg->next_scanline)}, 1);
    jpeg_finish_compress(jpeg);
}

static ths_status guarded_encode(struct session *session, j_compress_ptr jpeg, const struct picture *picture,
                                 const struct writing *writing)
{
    if (!setjmp(session->escape))
        encode(jpeg, picture, writing);
    return session->status;
}

static ths_status write_jpeg(const struct picture *picture, const struct writing *writing)
{
    struct session session = {.error = writing->error};
    struct jpeg_compress_struct jpeg = {.err = open_session(&session)};
    ths_status status = guarded_encode(&session, &jpeg, picture, writing);
    jpeg_destroy_compress(&jpeg);
    return status;
}

static bool is_jpeg(const uint8_t head[HEAD_SIZE])
{
    return memcmp(head, "\xff\xd8\xff", 3) == 0;
}

const struct codec jpeg_codec = {.name = "JPEG",
                                 .extensions = {"jpg", "jpeg", "jpe", "jfif"},
                                 .holds = HOLDS_METADATA | HOLDS_RESOLUTION,
                                 .max_side = JPEG_MAX_DIMENSION,
                                 .recognises = is_jpeg,
                                 .read = read_jpeg,
                                 .write = write_jpeg};
