#include "io/image/jpeg/source.h"

#include "base/alloc.h"
#include "io/image/jpeg/trailer.h"

#include <jerror.h>
#include <string.h>

/* A pipe is read in small pieces, so that a frame does not wait for those after it. */
enum { PIPE_PIECE = 4096 };

static const uint8_t picture_start[] = {0xff, 0xd8, 0xff};

static ths_status read_more(struct jpeg_source *self)
{
    const struct reading *reading = self->reading;
    if (input_is_pipe(reading->input))
        return input_append(reading->input, &self->bytes, PIPE_PIECE, reading->limits.memory, reading->error);
    return input_read_all(reading->input, &self->bytes, reading->limits.memory, reading->error);
}

static boolean fill(j_decompress_ptr jpeg)
{
    struct jpeg_source *self = (struct jpeg_source *)jpeg->src;
    size_t taken = self->bytes.count;
    self->status = read_more(self);
    if (self->status != THS_OK || self->bytes.count == taken)
        ERREXIT(jpeg, JWRN_JPEG_EOF);
    self->manager.next_input_byte = (const uint8_t *)self->bytes.items + taken;
    self->manager.bytes_in_buffer = self->bytes.count - taken;
    return TRUE;
}

static void skip(j_decompress_ptr jpeg, long count)
{
    struct jpeg_source_mgr *manager = jpeg->src;
    for (; count > (long)manager->bytes_in_buffer; fill(jpeg))
        count -= (long)manager->bytes_in_buffer;
    manager->next_input_byte += MAX(count, 0);
    manager->bytes_in_buffer -= (size_t)MAX(count, 0);
}

static void do_nothing(j_decompress_ptr jpeg)
{
    (void)jpeg;
}

static void free_source(void *source)
{
    list_free(&((struct jpeg_source *)source)->bytes);
    alloc_free(source);
}

struct jpeg_source *source_for(const struct reading *reading)
{
    struct input *input = reading->input;
    input->free_decoder = free_source;
    if (!input->decoder && !(input->decoder = alloc_zeroed(1, sizeof(struct jpeg_source))))
        return NULL;
    struct jpeg_source *self = input->decoder;
    *self = (struct jpeg_source){
        {self->bytes.items, self->bytes.count, do_nothing, fill, skip, jpeg_resync_to_restart, do_nothing},
        self->bytes,
        .reading = reading};
    return self;
}

ths_status source_finish_picture(struct jpeg_source *source, struct picture *picture)
{
    const struct reading *reading = source->reading;
    struct list *bytes = &source->bytes;
    size_t end = bytes->count - source->manager.bytes_in_buffer;
    if (input_is_pipe(reading->input) && bytes->count - end < sizeof picture_start)
        TRY(read_more(source));
    uint8_t *rest = (uint8_t *)bytes->items + end;
    source->has_next = input_is_pipe(reading->input) && bytes->count - end >= sizeof picture_start &&
                       memcmp(rest, picture_start, sizeof picture_start) == 0 &&
                       !trailer_is_listed(bytes, end);
    if (source->has_next) {
        bytes->count -= end;
        memmove(bytes->items, rest, bytes->count);
        return THS_OK;
    }
    if (input_is_pipe(reading->input))
        TRY(input_read_all(reading->input, bytes, reading->limits.memory, reading->error));
    ths_status status = trailer_read(bytes, end, picture, reading);
    list_free(bytes);
    return status;
}

bool source_has_next_frame(struct input *input)
{
    return input->decoder && ((const struct jpeg_source *)input->decoder)->has_next;
}
