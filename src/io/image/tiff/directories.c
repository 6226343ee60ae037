#include "io/image/tiff/directories.h"

#include "base/util.h"

#include <string.h>

static enum directory_role role_of(TIFF *tiff)
{
    uint32_t type = tiff_long(tiff, TIFFTAG_SUBFILETYPE, 0);
    if (type & FILETYPE_MASK)
        return type & FILETYPE_REDUCEDIMAGE ? ROLE_STALE : ROLE_MASK;
    return type & FILETYPE_REDUCEDIMAGE ? ROLE_PREVIEW : ROLE_PAGE;
}

/* The strips' places and sizes and a palette may follow the directory, or the strips themselves. */
static uint64_t end_of(TIFF *tiff)
{
    uint32_t count =
        libtiff.TIFFIsTiled(tiff) ? libtiff.TIFFNumberOfTiles(tiff) : libtiff.TIFFNumberOfStrips(tiff);
    uint64_t end = libtiff.TIFFCurrentDirOffset(tiff);
    for (uint32_t i = 0; i < count; i++)
        end = MAX(end, libtiff.TIFFGetStrileOffset(tiff, i) + libtiff.TIFFGetStrileByteCount(tiff, i));
    bool has_palette = tiff_short(tiff, TIFFTAG_PHOTOMETRIC, 0) == PHOTOMETRIC_PALETTE;
    return end + 2 * sizeof end * count + strlen(tiff_description(tiff)) +
           (has_palette ? 3 * sizeof(uint16_t) << 16 : 0);
}

bool directory_enter(struct tiff_file *file, const struct tiff_directory *directory)
{
    file->shift = 0;
    file->ignored_a_tag = false;
    *file->complaint = '\0';
    if (!libtiff.TIFFSetSubDirectory(file->tiff, directory->place))
        return false;
    *file->complaint = '\0';
    return true;
}

/* Directories that hang from another are listed as unread for now. An OME description counts the directories,
 * so there a preview is a page too. */
static bool list_chain(struct tiff_file *file, struct list *directories)
{
    TIFF *tiff = file->tiff;
    bool keeps_previews = strstr(tiff_description(tiff), "<OME"), has_room = true;
    do {
        struct tiff_directory own = {libtiff.TIFFCurrentDirOffset(tiff), .role = role_of(tiff),
                                     .end = end_of(tiff)};
        if (keeps_previews && own.role == ROLE_PREVIEW)
            own.role = ROLE_PAGE;
        has_room &= list_append(directories, &own, 1, sizeof own);
        uint16_t count = 0;
        uint64_t *below = NULL;
        libtiff.TIFFGetField(tiff, TIFFTAG_SUBIFD, &count, &below);
        for (size_t i = 0; i < count; i++)
            has_room &= list_append(directories, &(struct tiff_directory){below[i], .role = ROLE_UNREAD}, 1,
                                    sizeof own);
        *file->complaint = '\0'; /* A complaint about a directory that opened is no error. */
    } while (has_room && libtiff.TIFFReadDirectory(tiff));
    return has_room;
}

/* A picture that hangs from a thumbnail is the real one. */
static void look_below(struct tiff_file *file, struct tiff_directory *directories, size_t count)
{
    enum directory_role parent = ROLE_PAGE;
    for (struct tiff_directory *directory = directories; directory < directories + count; directory++) {
        if (directory->role != ROLE_UNREAD) {
            parent = directory->role;
            continue;
        }
        enum directory_role role =
            directory->place && directory_enter(file, directory) ? role_of(file->tiff) : ROLE_STALE;
        directory->end = end_of(file->tiff);
        directory->role = role == ROLE_PAGE && parent != ROLE_PREVIEW ? ROLE_UNREAD : role;
    }
}

static size_t number_pages(struct tiff_directory *directories, size_t count)
{
    size_t pages = 0;
    for (size_t i = 0; i < count; i++) {
        pages += directories[i].role == ROLE_PAGE;
        directories[i].page = pages ? pages - 1 : 0;
    }
    if (!pages)
        directories->role = ROLE_PAGE;
    return pages ? pages : 1;
}

ths_status directories_list(struct tiff_file *file, struct list *directories, size_t *pages, ths_error *error)
{
    if (!list_chain(file, directories))
        return FAIL_MEMORY(error);
    if (*file->complaint)
        return FAIL_TIFF(file, error);
    look_below(file, directories->items, directories->count);
    *pages = number_pages(directories->items, directories->count);
    return THS_OK;
}
