/* What each directory of a TIFF is for. */
#pragma once

#include "io/image/tiff/file.h"

enum directory_role {
    ROLE_PAGE,
    ROLE_PREVIEW, /* The directory is marked as a reduced copy of a page. */
    ROLE_MASK,
    ROLE_STALE,  /* The directory is the mask of a preview. */
    ROLE_UNREAD, /* The directory is a picture that hangs from a page. */
};

struct tiff_directory {
    uint64_t place;
    enum directory_role role;
    uint64_t end; /* Its strips and tables end here at the latest. */
    /* The directory is this page, or belongs to it: the last page before it, or else the first. */
    size_t page;
};

/* Lists the directories in the file's order, each followed by those that hang from it. */
ths_status directories_list(struct tiff_file *file, struct list *directories, size_t *pages,
                            ths_error *error);

/* Makes `directory` libtiff's current one. */
bool directory_enter(struct tiff_file *file, const struct tiff_directory *directory);
