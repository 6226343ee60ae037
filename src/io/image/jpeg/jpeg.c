/* JPEG, through libjpeg-turbo. */
#include "base/paged.h"
#include "base/util.h"
#include "io/image/codec.h"
#include "io/image/colour.h"
#include "io/image/jpeg/segments.h"
#include "io/image/jpeg/source.h"
#include "io/image/jpeg/trailer.h"

/* jerror.h's codes depend on the settings in jpeglib.h, so jerror.h must come second. */
#include <jerror.h>
#include <math.h>
#include <setjmp.h>
#include <string.h>

/* From FULL_CHROMA_QUALITY on, the chroma is not subsampled. */
enum { DEFAULT_QUALITY = 95, FULL_CHROMA_QUALITY = 90 };

/* This state lives outside the functions that libjpeg jumps back to. */
struct jpeg_session {
    /* This comes first, so that libjpeg's pointer to it is one to the struct. */
    struct jpeg_error_mgr manager;
    jmp_buf escape;
    const struct reading *reading;
    struct jpeg_source *source;
    ths_error *error;
    ths_status status;
};

static void escape(j_common_ptr jpeg, ths_status status)
{
    struct jpeg_session *session = (struct jpeg_session *)jpeg->err;
    session->status = status;
    longjmp(session->escape, 1);
}

static void on_error(j_common_ptr jpeg)
{
    struct jpeg_session *session = (struct jpeg_session *)jpeg->err;
    int code = jpeg->err->msg_code;
    char message[JMSG_LENGTH_MAX];
    jpeg->err->format_message(jpeg, message);
    if (code == JERR_OUT_OF_MEMORY)
        escape(jpeg, FAIL_MEMORY(session->error));
    if (code == JWRN_JPEG_EOF)
        escape(jpeg,
               session->source->status != THS_OK ? session->source->status : FAIL_TRUNCATED(session->error));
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
    struct jpeg_session *session = (struct jpeg_session *)jpeg->err;
    int code = jpeg->err->msg_code;
    if (level >= 0 || code == JWRN_JFIF_MAJOR || code == JWRN_ADOBE_XFORM || code == JWRN_NOT_SEQUENTIAL)
        return;
    if (code == JWRN_BOGUS_ICC)
        warnings_add_loss(session->reading->warnings, "the colour profile is damaged, and is dropped");
    else if (code == JWRN_EXTRANEOUS_DATA)
        warnings_add(session->reading->warnings, "the JPEG has stray bytes, and may be damaged");
    else
        on_error(jpeg);
}

static void on_progress(j_common_ptr jpeg)
{
    struct jpeg_session *session = (struct jpeg_session *)jpeg->err;
    if ((size_t)((j_decompress_ptr)jpeg)->input_scan_number > session->reading->limits.scans)
        escape(jpeg, FAIL(session->error, THS_ERROR_DATA, "the JPEG has over %zu scans; raise --max-scans",
                          session->reading->limits.scans));
}

static struct jpeg_error_mgr *open_session(struct jpeg_session *session)
{
    jpeg_std_error(&session->manager);
    session->manager.error_exit = on_error;
    session->manager.emit_message = on_message;
    return &session->manager;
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
    segments_ask_for(jpeg);
    jpeg_read_header(jpeg, TRUE);
    if (jpeg->out_color_space == JCS_UNKNOWN)
        return FAIL(reading->error, THS_ERROR_DATA, "a JPEG of %d components cannot be read",
                    jpeg->num_components);
    TRY(segments_read(jpeg, picture, reading));
    picture->image = (ths_image){
        .width = jpeg->image_width, .height = jpeg->image_height, .channels = jpeg->num_components};
    picture->was_lossy = true;
    TRY(picture_allocate(picture, reading));
    if (paged_is_on() && jpeg_has_multiple_scans(jpeg) &&
        image_bytes(&picture->image) * sizeof(JCOEF) > reading->limits.memory)
        return FAIL(reading->error, THS_ERROR_MEMORY,
                    "a progressive JPEG cannot be read by rows; raise --max-memory, or make it a baseline "
                    "one with jpegtran");
    jpeg_start_decompress(jpeg);
    read_quantisation(jpeg, &picture->quantisation);
    while (jpeg->output_scanline < jpeg->output_height)
        jpeg_read_scanlines(jpeg, &(JSAMPROW){image_row(&picture->image, jpeg->output_scanline)}, 1);
    if (jpeg->out_color_space == JCS_CMYK)
        cmyk_to_rgb(picture, jpeg->saw_Adobe_marker, reading->warnings);
    jpeg_finish_decompress(jpeg);
    return THS_OK;
}

static ths_status guarded_decode(struct jpeg_session *session, j_decompress_ptr jpeg, struct picture *picture)
{
    static const struct jpeg_progress_mgr monitor = {.progress_monitor = on_progress};
    if (setjmp(session->escape))
        return session->status;
    jpeg_create_decompress(jpeg);
    jpeg->progress = jpeg->mem->alloc_small((j_common_ptr)jpeg, JPOOL_PERMANENT, sizeof monitor);
    *jpeg->progress = monitor;
    jpeg->src = &session->source->manager;
    TRY(decode(jpeg, picture, session->reading));
    return source_finish_picture(session->source, picture);
}

static ths_status read_jpeg(struct picture *picture, const struct reading *reading)
{
    struct jpeg_session session = {
        .reading = reading, .source = source_for(reading), .error = reading->error};
    if (!session.source)
        return FAIL_MEMORY(reading->error);
    struct jpeg_decompress_struct jpeg = {.err = open_session(&session)};
    ths_status status = guarded_decode(&session, &jpeg, picture);
    jpeg_destroy_decompress(&jpeg);
    return status;
}

/* A FILE must not go to libjpeg, which may have another C library. A failed write shows when the file is
 * checked. */
struct destination {
    /* This comes first, so that libjpeg's pointer to it is one to the struct. */
    struct jpeg_destination_mgr manager;
    FILE *file;
    JOCTET buffer[1 << 14];
};

static void start_buffer(j_compress_ptr jpeg)
{
    struct destination *self = (struct destination *)jpeg->dest;
    self->manager.next_output_byte = self->buffer;
    self->manager.free_in_buffer = sizeof self->buffer;
}

static void write_rest(j_compress_ptr jpeg)
{
    struct destination *self = (struct destination *)jpeg->dest;
    fwrite(self->buffer, 1, sizeof self->buffer - self->manager.free_in_buffer, self->file);
}

static boolean write_buffer(j_compress_ptr jpeg)
{
    jpeg->dest->free_in_buffer = 0;
    write_rest(jpeg);
    start_buffer(jpeg);
    return TRUE;
}

static void encode(j_compress_ptr jpeg, const struct picture *picture, const struct writing *writing)
{
    const ths_image *image = &picture->image;
    struct resolution resolution = picture->metadata.resolution;
    int quality = writing->quality ? writing->quality : DEFAULT_QUALITY;
    jpeg_create_compress(jpeg);
    struct destination destination = {{NULL, 0, start_buffer, write_buffer, write_rest},
                                      .file = writing->file};
    jpeg->dest = &destination.manager;
    jpeg->image_width = (JDIMENSION)image->width;
    jpeg->image_height = (JDIMENSION)image->height;
    jpeg->input_components = image->channels;
    jpeg->in_color_space = image->channels == 3 ? JCS_RGB : JCS_GRAYSCALE;
    jpeg_set_defaults(jpeg);
    jpeg_set_quality(jpeg, quality, TRUE);
    if (quality >= FULL_CHROMA_QUALITY)
        jpeg->comp_info[0].h_samp_factor = jpeg->comp_info[0].v_samp_factor = 1;
    if (resolution.x > 0 && resolution.y > 0) {
        double scale = resolution.was_metric ? 1 / CENTIMETRES_AN_INCH : 1;
        jpeg->density_unit = resolution.was_metric ? PER_CENTIMETRE : resolution.per_inch;
        jpeg->X_density = (UINT16)CLAMP(round(scale * resolution.x), 1, UINT16_MAX);
        jpeg->Y_density = (UINT16)CLAMP(round(scale * resolution.y), 1, UINT16_MAX);
    }
    jpeg_start_compress(jpeg, TRUE);
    segments_write(jpeg, &picture->metadata, writing->warnings);
    while (jpeg->next_scanline < jpeg->image_height)
        jpeg_write_scanlines(jpeg, &(JSAMPROW){image_row(image, jpeg->next_scanline)}, 1);
    jpeg_finish_compress(jpeg);
    jpeg->dest = NULL;
    const struct extra *trailer = metadata_find(&picture->metadata, HOME_JPEG, TRAILER_ID);
    if (trailer)
        fwrite(trailer->bytes.items, 1, trailer->bytes.count, writing->file);
}

static ths_status guarded_encode(struct jpeg_session *session, j_compress_ptr jpeg,
                                 const struct picture *picture, const struct writing *writing)
{
    if (!setjmp(session->escape))
        encode(jpeg, picture, writing);
    return session->status;
}

static ths_status write_jpeg(const struct picture *picture, const struct writing *writing)
{
    struct jpeg_session session = {.error = writing->error};
    struct jpeg_compress_struct jpeg = {.err = open_session(&session)};
    ths_status status = guarded_encode(&session, &jpeg, picture, writing);
    jpeg_destroy_compress(&jpeg);
    return status;
}

static bool is_jpeg(const uint8_t head[HEAD_SIZE])
{
    return memcmp(head, "\xff\xd8\xff", 3) == 0;
}

static bool holds_extra(const struct extra *extra)
{
    return extra->home == HOME_JPEG || extra->home == HOME_TEXT;
}

const struct codec jpeg_codec = {.name = "JPEG",
                                 .extensions = {"jpg", "jpeg", "jpe", "jfif"},
                                 .holds = HOLDS_ROWS | HOLDS_METADATA | HOLDS_PHOTOSHOP | HOLDS_RESOLUTION |
                                          HOLDS_ONLY_LOSSY | HOLDS_FRAMES_IN_PIPES,
                                 .holds_extra = holds_extra,
                                 .max_side = JPEG_MAX_DIMENSION,
                                 .recognises = is_jpeg,
                                 .read = read_jpeg,
                                 .write = write_jpeg,
                                 .has_next_frame = source_has_next_frame};
