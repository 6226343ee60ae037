#include "io/image/png/rows.h"

#include "base/alloc.h"
#include "base/pool.h"

#include <string.h>
#include <zlib.h>

/* A piece has about PIECE_BYTES before it is deflated. Larger and more pieces keep the threads busier, but
 * take more memory; both were set by judgement. PAETH is PNG's number for that filter. */
enum { PIECE_BYTES = 1 << 18, PIECES_A_THREAD = 4, PAETH = 4 };

struct deflate_piece {
    struct list bytes;
    uLong checksum;
    size_t length; /* This is the size before deflating, or 0 after a failure. */
};

struct deflating {
    const ths_image *image;
    size_t rows_a_piece, first_row;
    struct deflate_piece *pieces;
};

static inline uint8_t paeth(int16_t left, int16_t above, int16_t corner)
{
    int16_t across = (int16_t)(left - corner), down = (int16_t)(above - corner),
            both = (int16_t)(across + down);
    int16_t to_left = (int16_t)MAX(down, -down), to_above = (int16_t)MAX(across, -across),
            to_corner = (int16_t)MAX(both, -both);
    int16_t other = (int16_t)(to_above <= to_corner ? above : corner);
    return (uint8_t)(to_left <= MIN(to_above, to_corner) ? left : other);
}

/* Applies the Paeth filter, with zeros above the first row. A byte is predicted from the same byte of its
 * neighbours, so the byte order can be swapped last. */
static void filter_row(const ths_image *image, size_t y, uint8_t *restrict to)
{
    size_t length = image_row_bytes(image), step = length / image->width;
    const uint8_t *row = image_row(image, y), *above = image_row(image, y - (y > 0));
    *to++ = PAETH;
    for (size_t i = 0; i < step; i++)
        to[i] = (uint8_t)(row[i] - (y ? above[i] : 0));
    for (size_t i = step; y == 0 && i < length; i++)
        to[i] = (uint8_t)(row[i] - row[i - step]);
    for (size_t i = step; y > 0 && i < length; i++)
        to[i] = (uint8_t)(row[i] - paeth(row[i - step], above[i], above[i - step]));
    bytes_reorder(to, length / type_size(image->type), type_size(image->type), true);
}

/* A smooth picture's differences are small and come in runs, so a search for matches gains little. */
static bool deflate_piece(struct deflate_piece *piece, const uint8_t *filtered, size_t length, bool is_last)
{
    enum { RAW_WINDOW = -15, MEMORY_LEVEL = 8, FLUSH_BYTES = 16 };
    z_stream stream = {.next_in = (uint8_t *)filtered, .avail_in = (uInt)length};
    if (length > UINT32_MAX / 2 ||
        deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, RAW_WINDOW, MEMORY_LEVEL, Z_RLE) != Z_OK)
        return false;
    stream.avail_out = (uInt)deflateBound(&stream, (uLong)length) + FLUSH_BYTES;
    piece->bytes.count = 0;
    bool is_done = list_reserve(&piece->bytes, stream.avail_out, 1);
    stream.next_out = piece->bytes.items;
    is_done = is_done && deflate(&stream, is_last ? Z_FINISH : Z_SYNC_FLUSH) >= Z_OK;
    piece->bytes.count = stream.total_out;
    deflateEnd(&stream);
    return is_done;
}

static void make_piece(void *context, size_t index, int worker)
{
    (void)worker;
    const struct deflating *self = context;
    const ths_image *image = self->image;
    struct deflate_piece *piece = &self->pieces[index];
    size_t top = self->first_row + index * self->rows_a_piece,
           rows = MIN(self->rows_a_piece, image->height - top);
    size_t pitch = 1 + image_row_bytes(image);
    uint8_t *filtered = alloc_bulk(rows, pitch);
    for (size_t y = 0; filtered && y < rows; y++)
        filter_row(image, top + y, filtered + y * pitch);
    piece->length = filtered && deflate_piece(piece, filtered, rows * pitch, top + rows == image->height)
                        ? rows * pitch
                        : 0;
    piece->checksum = adler32(1, filtered, (uInt)piece->length);
    alloc_free(filtered);
}

static bool deflate_all(struct deflating *self, struct pool *pool, size_t at_once, png_rows_taker *take,
                        void *context)
{
    uint8_t header[] = {0x78, 0x01}, trailer[4];
    uLong checksum = 1;
    bool goes_on = take(context, header, sizeof header);
    for (; goes_on && self->first_row < self->image->height;
         self->first_row += at_once * self->rows_a_piece) {
        size_t count = MIN(at_once, divide_up(self->image->height - self->first_row, self->rows_a_piece));
        pool_run(pool, count, make_piece, self);
        for (const struct deflate_piece *piece = self->pieces; goes_on && piece < self->pieces + count;
             piece++) {
            checksum = adler32_combine(checksum, piece->checksum, (z_off_t)piece->length);
            goes_on = piece->length && take(context, piece->bytes.items, piece->bytes.count);
        }
    }
    bytes_put(trailer, sizeof trailer, true, checksum);
    return goes_on && take(context, trailer, sizeof trailer);
}

bool png_rows_deflate(const ths_image *image, int threads, png_rows_taker *take, void *context)
{
    size_t rows_a_piece = divide_up(PIECE_BYTES, image_row_bytes(image));
    size_t useful = CLAMP((size_t)threads, 1, divide_up(image->height, rows_a_piece)),
           at_once = PIECES_A_THREAD * useful;
    struct deflating self = {image, rows_a_piece,
                             .pieces = alloc_zeroed(at_once, sizeof(struct deflate_piece))};
    struct pool *pool = pool_create((int)useful);
    bool is_done = pool && self.pieces && deflate_all(&self, pool, at_once, take, context);
    for (size_t i = 0; self.pieces && i < at_once; i++)
        list_free(&self.pieces[i].bytes);
    alloc_free(self.pieces);
    pool_destroy(pool);
    return is_done;
}
