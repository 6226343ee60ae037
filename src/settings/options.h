/* The values of a picture's settings, as the engine reads them. table.c says what each means. */
#pragma once

#include "model/model.h"

enum { NO_PRESET = -1 };

/* No blur is sought in a picture with a shorter side, in pixels. */
enum { LEAST_BLIND_SIDE = 64 };

struct options {
    int preset;
    double strength, sigma, mu, alpha, lambda;
    double antialias, chroma, detail, descreen, stops, level, tol, deblur;
    size_t regions, min_area, colours, max_steps;
    bool soft, adaptive, relative, round, dejpeg, per_channel, objects, exact, energies, bands;
    bool was_relative;   /* so that a reduced copy of the picture gets the same look */
    bool is_blocks_only; /* a steady frame is denoised quickly, without the gradient model */
    ths_outliers outliers;
    ths_figures figures;
    ths_wrap wrap;
    ths_effort effort;
    ths_start start;
    ths_solver solver;
    const ths_image *guide, *mask, *only, *psf;
    const ths_quantisation *quantisation;
    ths_image_noise noise;
    double jpeg_share;  /* of the way by which a denoised picture returns to what its JPEG allows */
    double noise_doubt; /* as in the result */
    ths_video **steady;
    uint8_t *edges;
    uint32_t *labels;
    float *contours;
    char **drawing;
};

struct options options_default(void);

/* Turns `lambda` into mu, or into alpha if `keeps_mu`. */
void options_resolve_lambda(struct options *options, bool keeps_mu);

/* Turns `relative` options into those that they stand for on a picture of so many pixels. */
void options_resolve_relative(struct options *options, double pixels);

static inline struct model options_model(const struct options *options)
{
    return (struct model){options->mu, options->alpha};
}

/* The largest error that x may have, for this output. */
double options_tol(const struct options *options, const ths_image *out);

static inline bool options_have_blur(const struct options *options)
{
    return options->psf || options->deblur > 0;
}

static inline bool regions_are_asked(const struct options *options)
{
    return options->regions || options->min_area || options->level > 0 || options->colours ||
           options->figures || options->drawing;
}

/* Whether the output is the regions in flat colours, and not the model's result. */
static inline bool regions_are_painted(const struct options *options)
{
    return options->colours || options->exact || options->figures == THS_FIGURES_INK;
}

/* Contours come from merging too. */
static inline bool regions_are_merged(const struct options *options)
{
    return regions_are_asked(options) || options->contours;
}

static inline bool noise_exists(const ths_image_noise *noise)
{
    return noise->deviation > 0 || noise->colour_deviation > 0;
}
