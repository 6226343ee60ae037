/* The Netpbm family: P1 to P6, PAM (P7) and PFM. Frames may follow each other. */
#include "base/alloc.h"
#include "base/util.h"
#include "io/bytes.h"
#include "io/image/codec.h"
#include "io/output.h"
#include "io/path.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { WORD_SIZE = 40, COMMENTS_SIZE = 4096 };

/* A text from a PNM's header has this id. Other texts are not written there, for simple readers' sake. */
enum { PNM_COMMENT = 1 };

struct header {
    int kind;   /* This is the character after 'P'. */
    double top; /* This is the largest sample, or PFM's scale, which is negative for little-endian. */
    char tuple_type[WORD_SIZE];
};

/* A scanner reads the file's text, and collects the comments that it passes. */
struct scanner {
    struct input *input;
    ths_error *error;
    char comments[COMMENTS_SIZE];
    size_t comment_length;
};

/* Takes a comment with its line end. */
static void take_comment(struct scanner *scanner)
{
    input_byte(scanner->input);
    for (int next = 0; next != '\n';) {
        next = input_byte(scanner->input);
        next = next == EOF || next == '\r' ? '\n' : next;
        if (next && scanner->comment_length + 1 < COMMENTS_SIZE)
            scanner->comments[scanner->comment_length++] = (char)next;
    }
}

static int skip_blanks(struct scanner *scanner)
{
    for (;;) {
        int next = input_peek(scanner->input);
        if (next == '#')
            take_comment(scanner);
        else if (isspace(next))
            input_byte(scanner->input);
        else
            return next;
    }
}

/* Takes a word and the one blank after it. A comment counts as that blank. */
static ths_status read_word(struct scanner *scanner, char word[WORD_SIZE])
{
    size_t length = 0;
    int next = skip_blanks(scanner);
    if (next == EOF)
        return FAIL_TRUNCATED(scanner->error);
    for (; length + 1 < WORD_SIZE && next != EOF && next != '#' && !isspace(next);
         next = input_peek(scanner->input))
        word[length++] = (char)input_byte(scanner->input);
    word[length] = '\0';
    if (next == '#')
        take_comment(scanner);
    else if (isspace(next))
        input_byte(scanner->input);
    return THS_OK;
}

static ths_status read_number(struct scanner *scanner, double low, double high, double *number)
{
    char word[WORD_SIZE], *end;
    TRY(read_word(scanner, word));
    *number = strtod(word, &end);
    if (end == word || *end || !(*number >= low && *number <= high) ||
        (low >= 0 && *number != floor(*number)))
        return FAIL(scanner->error, THS_ERROR_DATA, "damaged PNM: '%s' is no number from %.0f to %.0f", word,
                    low, high);
    return THS_OK;
}

static ths_status read_size(struct scanner *scanner, size_t most, size_t *size)
{
    double number;
    TRY(read_number(scanner, 1, (double)most, &number));
    *size = (size_t)number;
    return THS_OK;
}

/* The tuple type says which planes are colours, and whether the last is alpha. Any others are data. */
static ths_status assign_planes(const char *type, size_t depth, struct picture *picture, ths_error *error)
{
    bool is_rgb = word_is_among(type, "RGB RGB_ALPHA");
    bool is_grey = word_is_among(type, "GRAYSCALE GRAYSCALE_ALPHA BLACKANDWHITE BLACKANDWHITE_ALPHA");
    ths_image *image = &picture->image;
    if (strstr(type, "CMYK"))
        return FAIL(error, THS_ERROR_DATA, "a CMYK PAM file cannot be read; convert it to TIFF");
    image->has_alpha = *type ? strstr(type, "_ALPHA") != NULL : depth % 2 == 0;
    image->channels = (int)depth - image->has_alpha;
    if (image->channels < (is_rgb ? 3 : 1))
        return FAIL(error, THS_ERROR_DATA, "damaged PAM: its DEPTH is too small for %s", type);
    picture->storage.colours = is_rgb || (!is_grey && image->channels == 3) ? 3 : 1;
    if (*type && !is_rgb && !is_grey)
        metadata_name_unhandled(&picture->metadata, "TUPLTYPE");
    return THS_OK;
}

static ths_status read_pam_header(struct scanner *scanner, struct header *header, struct picture *picture)
{
    char word[WORD_SIZE] = "";
    size_t depth = 0;
    while (strcmp(word, "ENDHDR") != 0) {
        TRY(read_word(scanner, word));
        if (strcmp(word, "WIDTH") == 0 || strcmp(word, "HEIGHT") == 0)
            TRY(read_size(scanner, INT32_MAX,
                          word[0] == 'W' ? &picture->image.width : &picture->image.height));
        else if (strcmp(word, "DEPTH") == 0)
            TRY(read_size(scanner, MAX_BANDS, &depth));
        else if (strcmp(word, "MAXVAL") == 0)
            TRY(read_number(scanner, 1, UINT16_MAX, &header->top));
        else if (strcmp(word, "TUPLTYPE") == 0 && !*header->tuple_type && isalpha(input_peek(scanner->input)))
            TRY(read_word(scanner, header->tuple_type));
    }
    if (!depth || !(header->top > 0))
        return FAIL(scanner->error, THS_ERROR_DATA, "damaged PAM: DEPTH or MAXVAL is missing");
    return assign_planes(header->tuple_type, depth, picture, scanner->error);
}

static ths_status read_header(struct scanner *scanner, struct header *header, struct picture *picture)
{
    ths_image *image = &picture->image;
    int first = input_byte(scanner->input);
    *header = (struct header){.kind = input_byte(scanner->input)};
    if (first != 'P' || header->kind <= 0 || !strchr("1234567fF", header->kind))
        return FAIL(scanner->error, THS_ERROR_DATA, "damaged PNM: a frame has no header");
    if (header->kind == '7')
        return read_pam_header(scanner, header, picture);
    image->channels = strchr("36F", header->kind) ? 3 : 1;
    TRY(read_size(scanner, INT32_MAX, &image->width));
    TRY(read_size(scanner, INT32_MAX, &image->height));
    header->top = 1;
    if (strchr("14", header->kind))
        return THS_OK;
    return isalpha(header->kind) ? read_number(scanner, -1e30, 1e30, &header->top)
                                 : read_number(scanner, 1, UINT16_MAX, &header->top);
}

static ths_status keep_metadata(const struct scanner *scanner, const struct header *header,
                                struct picture *picture, const struct reading *reading)
{
    double scale = fabs(header->top);
    if (isalpha(header->kind) && scale != 1)
        TRY(picture_keep_extra(picture, (struct extra){HOME_PFM, .name = "PFM scale"}, &scale, sizeof scale,
                               reading));
    if (scanner->comment_length + 1 == COMMENTS_SIZE)
        metadata_name_unhandled(&picture->metadata, "the end of its comments");
    if (scanner->comment_length <= 1)
        return THS_OK;
    return picture_keep_extra(picture, (struct extra){HOME_TEXT, "Comment", .id = PNM_COMMENT},
                              scanner->comments, scanner->comment_length - 1, reading);
}

/* In a bitmap, 1 is black. */
static ths_status read_bits(struct scanner *scanner, bool packed, const ths_image *image)
{
    struct input *input = scanner->input;
    ths_error *error = scanner->error;
    for (size_t y = 0; y < image->height; y++) {
        int byte = 0;
        for (size_t x = 0; x < image->width; x++) {
            if (!packed)
                skip_blanks(scanner);
            if (!packed || x % 8 == 0)
                byte = input_byte(input);
            if (byte == EOF)
                return FAIL_TRUNCATED(error);
            if (!packed && byte != '0' && byte != '1')
                return FAIL(error, THS_ERROR_DATA, "damaged PNM: a pixel is neither 0 nor 1");
            image_row(image, y)[x] = (packed ? byte >> (7 - x % 8) : byte) & 1 ? 0 : UINT8_MAX;
        }
    }
    return THS_OK;
}

static ths_status read_integers(struct scanner *scanner, struct header header, const ths_image *image)
{
    size_t count = image_bytes(image) / type_size(image->type);
    double full = type_full_scale(image->type);
    bool plain = header.kind <= '3';
    if (!plain) {
        TRY(input_read(scanner->input, image->data, image_bytes(image), scanner->error));
        bytes_reorder(image->data, count, type_size(image->type), true);
    }
    for (size_t i = 0; (plain || header.top != full) && i < count; i++) {
        double value = plain ? 0 : image_get(image, i);
        if (plain)
            TRY(read_number(scanner, 0, header.top, &value));
        image_put(image, i, value * full / header.top);
    }
    return THS_OK;
}

/* PFM's rows run upwards. */
static ths_status read_floats(struct input *input, bool big_endian, const ths_image *image, ths_error *error)
{
    for (size_t y = image->height; y-- > 0;)
        TRY(input_read(input, image_row(image, y), image_row_bytes(image), error));
    bytes_reorder(image->data, image_bytes(image) / sizeof(float), sizeof(float), big_endian);
    return THS_OK;
}

static ths_status read_pnm(struct picture *picture, const struct reading *reading)
{
    struct header header;
    ths_image *image = &picture->image;
    struct scanner scanner = {.input = reading->input, .error = reading->error};
    TRY(read_header(&scanner, &header, picture));
    TRY(keep_metadata(&scanner, &header, picture, reading));
    image->type = isalpha(header.kind) ? THS_TYPE_F32 : header.top > UINT8_MAX ? THS_TYPE_U16 : THS_TYPE_U8;
    if (size_product(image->width, image->height) <= reading->limits.pixels)
        TRY(input_expect(reading->input, image_bytes(image) / (header.kind == '4' ? 8 : 2), reading->error));
    TRY(picture_allocate(picture, reading));
    picture->stretch = isalpha(header.kind) ? 0 : type_full_scale(image->type) / header.top;
    if (isalpha(header.kind))
        return read_floats(reading->input, header.top > 0, image, reading->error);
    if (header.kind == '1' || header.kind == '4')
        return read_bits(&scanner, header.kind == '4', image);
    return read_integers(&scanner, header, image);
}

static bool has_next_frame(struct input *input)
{
    return skip_blanks(&(struct scanner){.input = input}) != EOF;
}

static bool holds_comment(const struct extra *extra)
{
    return extra->home == HOME_TEXT && extra->id == PNM_COMMENT;
}

static bool holds_scale(const struct extra *extra)
{
    return extra->home == HOME_PFM;
}

static void start_header(char kind, const struct picture *picture, FILE *file)
{
    const struct extra *comments = metadata_find(&picture->metadata, HOME_TEXT, PNM_COMMENT);
    fprintf(file, "P%c\n", kind);
    for (const char *line = comments ? comments->bytes.items : ""; *line;) {
        size_t length = strcspn(line, "\n");
        fprintf(file, "#%.*s\n", (int)length, line);
        line += length + (line[length] == '\n');
    }
}

static ths_status write_integers(const ths_image *image, const struct writing *writing)
{
    if (image->type == THS_TYPE_U8) {
        if (writing->is_awaited)
            output_write_through(writing->file, image->data, image_bytes(image));
        else
            fwrite(image->data, 1, image_bytes(image), writing->file);
        return THS_OK;
    }
    uint8_t piece[1 << 14];
    for (size_t done = 0, all = image_bytes(image); done < all; done += sizeof piece) {
        size_t size = MIN(all - done, sizeof piece);
        bytes_reorder(memcpy(piece, image_row(image, 0) + done, size), size / 2, 2, true);
        fwrite(piece, 1, size, writing->file);
    }
    return THS_OK;
}

static ths_status write_pnm(const struct picture *picture, const struct writing *writing)
{
    const ths_image *image = &picture->image;
    start_header(image->channels == 3 ? '6' : '5', picture, writing->file);
    fprintf(writing->file, "%zu %zu\n%.0f\n", image->width, image->height, type_full_scale(image->type));
    return write_integers(image, writing);
}

/* Returns Rec. 601's luma, as Netpbm's own converters do. */
static double grey_at(const ths_image *image, size_t pixel)
{
    if (image->channels == 1)
        return image_get(image, pixel);
    return 0.299 * image_get(image, 3 * pixel) + 0.587 * image_get(image, 3 * pixel + 1) +
           0.114 * image_get(image, 3 * pixel + 2);
}

static ths_status write_pgm(const struct picture *picture, const struct writing *writing)
{
    const ths_image *image = &picture->image;
    if (image->channels == 1)
        return write_pnm(picture, writing);
    struct picture grey = {
        .image = {.type = image->type, .width = image->width, .height = image->height, .channels = 1},
        .metadata = picture->metadata};
    grey.image.data = paged_alloc(image_bytes(&grey.image), 1);
    if (!grey.image.data)
        return FAIL_MEMORY(writing->error);
    for (size_t pixel = 0; pixel < image->width * image->height; pixel++)
        image_put(&grey.image, pixel, grey_at(image, pixel));
    ths_status status = write_pnm(&grey, writing);
    alloc_free(grey.image.data);
    return status;
}

static ths_status write_pbm(const struct picture *picture, const struct writing *writing)
{
    const ths_image *image = &picture->image;
    bool has_greys = false;
    start_header('4', picture, writing->file);
    fprintf(writing->file, "%zu %zu\n", image->width, image->height);
    for (size_t y = 0; y < image->height; y++)
        for (size_t first = 0; first < image->width; first += 8) {
            unsigned black = 0;
            for (size_t x = first; x < MIN(first + 8, image->width); x++) {
                long grey = lround(grey_at(image, y * image->width + x));
                black |= (grey <= UINT8_MAX / 2 ? 0x80U : 0) >> (x - first);
                has_greys |= grey != 0 && grey != UINT8_MAX;
            }
            putc((int)black, writing->file);
        }
    if (has_greys)
        warnings_add_loss(writing->warnings,
                          "PBM cannot hold greys, so each pixel is black or white; write PGM to keep them");
    return THS_OK;
}

static ths_status write_pam(const struct picture *picture, const struct writing *writing)
{
    const ths_image *image = &picture->image;
    start_header('7', picture, writing->file);
    fprintf(writing->file, "WIDTH %zu\nHEIGHT %zu\nDEPTH %zu\nMAXVAL %.0f\nTUPLTYPE %s%s\nENDHDR\n",
            image->width, image->height, view_samples(image), type_full_scale(image->type),
            image->channels == 3 ? "RGB" : "GRAYSCALE", image->has_alpha ? "_ALPHA" : "");
    return write_integers(image, writing);
}

static ths_status write_pfm(const struct picture *picture, const struct writing *writing)
{
    const ths_image *image = &picture->image;
    const struct extra *scale = metadata_find(&picture->metadata, HOME_PFM, 0);
    fprintf(writing->file, "P%c\n%zu %zu\n%s", image->channels == 3 ? 'F' : 'f', image->width, image->height,
            HOST_IS_BIG_ENDIAN ? "" : "-");
    if (scale)
        fprintf(writing->file, "%.15g\n", *(const double *)scale->bytes.items);
    else
        fputs("1.0\n", writing->file);
    for (size_t y = image->height; y-- > 0;)
        fwrite(image_row(image, y), 1, image_row_bytes(image), writing->file);
    return THS_OK;
}

/* The digit or comment that must follow tells a picture from a text that starts with "P1 ". */
static bool starts_as(const uint8_t head[HEAD_SIZE], const char *kinds)
{
    size_t next = 2;
    while (next + 1 < HEAD_SIZE && isspace(head[next]))
        next++;
    return head[0] == 'P' && head[1] && strchr(kinds, head[1]) &&
           (head[next] == '#' || (next > 2 && (head[1] == '7' ? isupper(head[next]) : isdigit(head[next]))));
}

static bool is_pnm(const uint8_t head[HEAD_SIZE])
{
    return starts_as(head, "123456");
}

static bool is_pam(const uint8_t head[HEAD_SIZE])
{
    return starts_as(head, "7");
}

static bool is_pfm(const uint8_t head[HEAD_SIZE])
{
    return starts_as(head, "fF");
}

const struct codec pnm_codec = {.name = "PNM",
                                .extensions = {"ppm", "pnm"},
                                .holds = HOLDS_ROWS | HOLDS_PAGES | HOLDS_16_BITS,
                                .max_side = INT32_MAX,
                                .recognises = is_pnm,
                                .read = read_pnm,
                                .write = write_pnm,
                                .holds_extra = holds_comment,
                                .has_next_frame = has_next_frame};
/* A reader of PPM takes PGM too, but not the other way round. So these two, which only write, keep to their
 * names. */
const struct codec pgm_codec = {.name = "PGM",
                                .extensions = {"pgm"},
                                .holds = HOLDS_ROWS | HOLDS_PAGES | HOLDS_16_BITS | HOLDS_ONLY_GREY,
                                .max_side = INT32_MAX,
                                .write = write_pgm,
                                .holds_extra = holds_comment,
                                .has_next_frame = has_next_frame};
const struct codec pbm_codec = {.name = "PBM",
                                .extensions = {"pbm"},
                                .holds = HOLDS_ROWS | HOLDS_PAGES | HOLDS_ONLY_GREY,
                                .max_side = INT32_MAX,
                                .write = write_pbm,
                                .holds_extra = holds_comment,
                                .has_next_frame = has_next_frame};
const struct codec pam_codec = {.name = "PAM",
                                .extensions = {"pam"},
                                .holds = HOLDS_ROWS | HOLDS_PAGES | HOLDS_16_BITS | HOLDS_ALPHA,
                                .max_side = INT32_MAX,
                                .recognises = is_pam,
                                .read = read_pnm,
                                .write = write_pam,
                                .holds_extra = holds_comment,
                                .has_next_frame = has_next_frame};
const struct codec pfm_codec = {.name = "PFM",
                                .extensions = {"pfm"},
                                .holds = HOLDS_ROWS | HOLDS_PAGES | HOLDS_ONLY_FLOATS,
                                .max_side = INT32_MAX,
                                .recognises = is_pfm,
                                .read = read_pnm,
                                .write = write_pfm,
                                .holds_extra = holds_scale,
                                .has_next_frame = has_next_frame};
