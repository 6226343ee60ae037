/* TIFF, through libtiff. */
#include "io/image/tiff/pages.h"
#include "io/image/tiff/tags.h"

#include <string.h>

static bool is_tiff(const uint8_t head[HEAD_SIZE])
{
    return memcmp(head, "II*", 4) == 0 || memcmp(head, "MM\0*", 4) == 0 || memcmp(head, "II+", 4) == 0 ||
           memcmp(head, "MM\0+", 4) == 0;
}

const struct codec tiff_codec = {.name = "TIFF",
                                 .extensions = {"tif", "tiff"},
                                 .holds = HOLDS_ROWS | HOLDS_16_BITS | HOLDS_FLOATS | HOLDS_ALPHA |
                                          HOLDS_ANY_CHANNELS | HOLDS_METADATA | HOLDS_PHOTOSHOP |
                                          HOLDS_RESOLUTION | HOLDS_STORAGE | HOLDS_DOUBLES | HOLDS_PAGES,
                                 .holds_extra = tiff_holds_extra,
                                 .max_side = INT32_MAX,
                                 .recognises = is_tiff,
                                 .read = tiff_read_page,
                                 .write = tiff_write_page,
                                 .has_next_frame = tiff_has_next_page};
