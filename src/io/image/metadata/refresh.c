#include "io/image/metadata/refresh.h"

#include "base/util.h"
#include "io/bytes.h"
#include "io/image/metadata/exif.h"
#include "io/image/metadata/photoshop.h"
#include "io/image/metadata/xmp.h"

/* Some files pad the profile, which libpng refuses. */
static void trim_profile(struct list *icc)
{
    if (icc->count >= 4 && bytes_get(icc->items, 4, true) >= ICC_HEADER_SIZE)
        icc->count = MIN(icc->count, (size_t)bytes_get(icc->items, 4, true));
}

ths_status metadata_refresh(struct metadata *metadata, struct warnings *warnings, ths_error *error)
{
    struct list *exif = &metadata->blocks[BLOCK_EXIF];
    int orientation = exif_refresh(exif, metadata->orientation);
    metadata->orientation = metadata->is_upright ? 1 : orientation;
    /* The EXIF is already turned, but the picture is not. */
    bool swapped = turn_of(metadata->orientation).transposed;
    if (!metadata->resolution.per_inch && exif_dots_per_inch(exif, false) > 0)
        metadata->resolution = (struct resolution){exif_dots_per_inch(exif, swapped),
                                                   exif_dots_per_inch(exif, !swapped), .per_inch = true};
    trim_profile(&metadata->blocks[BLOCK_ICC]);
    photoshop_refresh(&metadata->blocks[BLOCK_PHOTOSHOP]);
    return xmp_refresh(&metadata->blocks[BLOCK_XMP], orientation, warnings, error);
}
