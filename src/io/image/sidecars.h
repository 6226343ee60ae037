/* The files that GIS programs keep beside a picture. */
#pragma once

#include "base/alloc.h"
#include "base/error.h"

enum sidecar {
    SIDECAR_WORLD,      /* a.tfw says where the pixels are. */
    SIDECAR_PROJECTION, /* a.prj names the reference system. */
    SIDECAR_MAPINFO,    /* a.tab has the pixels' place and the system. */
    SIDECAR_CAMERA,     /* a.rpb describes a satellite's view. */
    SIDECAR_GDAL,       /* a.tif.aux.xml may hold all of the above, and describes the samples. */
    SIDECAR_MASK,       /* a.tif.msk marks the pixels without data. */
    SIDECAR_OVERVIEWS,  /* a.tif.ovr shows the old samples, and is never read. */
    SIDECARS
};

struct sidecars {
    char *paths[SIDECARS]; /* A path is null where there is no such file. */
    struct list bytes[SIDECARS];
};

/* Call sidecars_free even after a failure. */
ths_status sidecars_read(struct sidecars *sidecars, const char *picture, size_t max_size, ths_error *error);
void sidecars_free(struct sidecars *sidecars);

/* Returns the sidecar's usual path beside `picture`, or null if memory runs out. The caller frees it. */
char *sidecar_path(enum sidecar kind, const char *picture);

/* Tells whether the file is a sidecar in the format of a picture. */
bool sidecars_include(const char *path);
