/* The files that GIS programs keep beside a picture. */
#pragma once

#include "base/alloc.h"
#include "base/error.h"

enum sidecar {
    SIDECAR_WORLD,      /* a.tfw: where the pixels are */
    SIDECAR_PROJECTION, /* a.prj */
    SIDECAR_MAPINFO,    /* a.tab: both of those */
    SIDECAR_CAMERA,     /* a.rpb: a satellite's view */
    SIDECAR_GDAL,       /* a.tif.aux.xml: any of those, and what describes the samples */
    SIDECAR_MASK,       /* a.tif.msk */
    SIDECAR_OVERVIEWS,  /* a.tif.ovr, which show the old samples and are never read */
    SIDECARS
};

struct sidecars {
    char *paths[SIDECARS]; /* null where there is none */
    struct list bytes[SIDECARS];
};

/* Call sidecars_free even after a failure. */
ths_status sidecars_read(struct sidecars *sidecars, const char *picture, size_t max_size, ths_error *error);
void sidecars_free(struct sidecars *sidecars);

/* The usual path beside this picture; to be freed, and null if memory runs out. */
char *sidecar_path(enum sidecar kind, const char *picture);

/* Whether the file is a sidecar in the format of a picture. */
bool sidecars_include(const char *path);
