/* The engine reads the values of a picture's settings from struct options. table.c says what each means. */
#pragma once

#include "model/model.h"

enum { NO_PRESET = -1 };

/* No blur is sought in a picture with a shorter side, in pixels: the judge needs two of its tiles. */
enum { LEAST_BLIND_SIDE = 64 };

struct options {
    int preset;
    double strength, sigma, mu, alpha, lambda;
    double antialias, chroma, detail, descreen, stops, level, tol, deblur;
    size_t regions, min_area, colours, max_steps;
    bool soft, adaptive, relative, round, dejpeg, per_channel, objects, exact, energies, bands;
    /* `relative` was resolved, and a reduced copy of the picture must get the same look. */
    bool was_relative;
    bool is_blocks_only; /* A steady frame is denoised quickly, without the gradient model. */
    ths_outliers outliers;
    ths_figures figures;
    ths_wrap wrap;
    ths_effort effort;
    ths_start start;
    ths_solver solver;
    const ths_image *guide, *mask, *only, *psf;
    const ths_quantisation *quantisation;
    ths_image_noise noise;
    double jpeg_share;  /* A denoised picture returns this share of the way to what its JPEG allows. */
    double noise_doubt; /* The result's field of the same name reports this value. */
    ths_video **steady;
    uint8_t *edges;
    uint32_t *labels;
    float *contours;
    char **drawing;
};

struct options options_default(void);

/* A given `lambda` replaces mu, or alpha if `keeps_mu` is set. */
void options_resolve_lambda(struct options *options, bool keeps_mu);

/* A `relative` mu and alpha become the values that they stand for on a picture of so many pixels. */
void options_resolve_relative(struct options *options, double pixels);

static inline struct model options_model(const struct options *options)
{
    return (struct model){options->mu, options->alpha};
}

/* The tolerance is the largest error that x may have, for this output. */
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

/* Painted regions make an output of flat colours, in place of the model's result. */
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
