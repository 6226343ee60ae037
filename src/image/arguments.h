/* A call holds the arguments once they are checked. */
#pragma once

#include "deblur/psf.h"
#include "image/smoother.h"

/* A volume's views are tall ones, except the picture for `only`. */
struct image_call {
    const ths_image *in;
    const ths_image *out; /* The output is null if only the edges are wanted. */
    struct options options;
    struct label_view regions; /* If the view has data, the regions' borders are the edges. */
    struct volume_planes planes;
};

/* The findings are a call's results besides the picture. */
struct findings {
    ths_image_result numbers;
    struct list energies; /* Each step's energy is summed over the groups of channels. */
    struct psf psf;       /* The PSF has values if a blur was undone. */
};

static inline void findings_free(struct findings *findings)
{
    list_free(&findings->energies);
    psf_free(&findings->psf);
}

/* Replaces the findings by those of a later step, but keeps a blur that was undone earlier. */
static inline void findings_replace(struct findings *findings, struct findings later)
{
    list_free(&findings->energies);
    later.psf = findings->psf.values ? findings->psf : later.psf;
    *findings = later;
}

static inline size_t call_links(const struct image_call *call)
{
    return size_product(size_product(call->in->width, call->in->height), call->planes.count ? 3 : 2);
}
