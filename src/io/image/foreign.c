#include "io/image/foreign.h"

#include "base/util.h"
#include "io/path.h"

#include <string.h>

#define CONVERT "convert it first: convert FILE out.png (package imagemagick)"
#define CONVERT_DEEP "convert it first: convert FILE out.tif (package imagemagick)"
#define REBUILD(option) "build thsmooth with -D" option "=ON, and that library's headers"

static const struct foreign foreigners[] = {
    {"camera RAW",
     "arw cr2 cr3 crw dng nef nrw orf pef raf rw2 sr2 srf srw 3fr iiq x3f dcr kdc mef mos mrw erf rwl gpr",
     RAW_ADVICE,
     0,
     {"FUJIFILM", "IIRO", "IIRS", "MMOR", "IIU", "FOVb"}},
    {"camera RAW", "", RAW_ADVICE, 8, {"crx ", "CR\2"}},
    {"JPEG 2000", "jp2 jpx jpf jpm", CONVERT, 4, {"jP  \r\n"}},
    {"JPEG 2000", "j2k j2c jpc", CONVERT, 0, {"\xff\x4f\xff\x51"}},
    {"Photoshop", "psd psb", "export it as TIFF or PNG first", 0, {"8BPS"}},
    {"a painting program's file", "xcf kra ora", "export it as TIFF or PNG first", 0, {"gimp xcf"}},
    {"FITS or DICOM", "fits fit fts dcm", CONVERT_DEEP, 0, {"SIMPLE  ="}},
    {"a microscope's own format", "czi nd2 lif oib", "export it as OME-TIFF first", 0, {"ZISRAWFILE"}},
    {"this picture format",
     "tga ico cur pcx qoi dds dpx sgi ras xpm xbm jxr wdp",
     CONVERT,
     0,
     {"qoif", "DDS |", "SDPX"}},
#ifndef TIFF_LIBRARY
    {"TIFF", "tif tiff", REBUILD("THSMOOTH_TIFF"), 0, {"II*"}},
#endif
#ifndef WITH_WEBP
    {"WebP", "webp", REBUILD("THSMOOTH_WEBP"), 8, {"WEBP"}},
#endif
#ifndef HEIF_LIBRARY
    {"HEIC or AVIF", "heic heif hif avif", REBUILD("THSMOOTH_HEIF"), 4, {"ftyphei", "ftypmif1", "ftypavi"}},
#endif
#ifndef JXL_LIBRARY
    {"JPEG XL", "jxl", REBUILD("THSMOOTH_JXL"), 4, {"JXL \r\n"}},
#endif
#ifndef EXR_LIBRARY
    {"OpenEXR", "exr", REBUILD("THSMOOTH_EXR"), 0, {"v/1\1"}},
#endif
#ifndef GIF_LIBRARY
    {"GIF", "gif", REBUILD("THSMOOTH_GIF"), 0, {"GIF87a", "GIF89a"}},
#endif
};

const struct foreign *foreign_find(const uint8_t head[HEAD_SIZE], const char *path, bool looks_like_tiff)
{
    for (const struct foreign *format = foreigners; format < foreigners + COUNT(foreigners); format++)
        for (const char *const *mark = format->marks; *mark; mark++)
            if (memcmp(head + format->offset, *mark, strlen(*mark)) == 0)
                return format;
    for (size_t i = 0; i < (looks_like_tiff ? 1 : COUNT(foreigners)); i++)
        if (path_has_extension(path, foreigners[i].extensions))
            return &foreigners[i];
    return NULL;
}
