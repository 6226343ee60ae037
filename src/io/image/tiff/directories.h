/* What each directory of a TIFF is for. */
#pragma once

#include "io/image/tiff/file.h"

enum role {
    ROLE_PAGE,
    ROLE_PREVIEW, /* marked as a reduced copy of a page */
    ROLE_MASK,
    ROLE_STALE,  /* the mask of a preview */
    ROLE_UNREAD, /* a picture that hangs from a page */
};

struct directory {
    uint64_t place;
    enum role role;
    uint64_t end; /* of its strips and tables, at most */
    size_t page;  /* that it is or belongs to: the last one before it, or else the first */
};

/* Lists them in the file's order, each followed by those that hang from it. */
ths_status directories_list(struct tiff_file *file, struct list *directories, size_t *pages,
                            ths_error *error);

/* Makes it the current one. */
bool directory_enter(struct tiff_file *file, const struct directory *directory);
