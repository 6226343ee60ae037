/* libthsmooth: edge-preserving smoothing and sparse recovery with the truncated Huber penalty.
 *
 * The library works on the caller's memory. It never prints or exits, though FFTW aborts if it cannot plan
 * for lack of memory. Any number of threads may call it at once. No result depends on the number of threads
 * that a call uses.
 *
 * Fill an options struct with its _init function, and zero any other struct before you set its fields: the
 * `reserved` words are where later releases add fields, and one that is not zero is an error. Results are
 * allocated by the library, may grow at their end, and are null after a failure.
 *
 * A view (ths_image, ths_matrix) is never changed, and only the samples of an `out` are written. Its strides
 * may be negative, but 0 means packed, and a pixel's samples follow each other in rising order. So a
 * broadcast array, or one with planar or reversed channels, must be copied first. A view is refused if it is
 * not aligned for its type, if a pixel's samples run into the next pixel's, or if it is an `out` and any of
 * its samples share a place. */
#ifndef THSMOOTH_H
#define THSMOOTH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(_WIN32) && defined(THSMOOTH_VERSION) /* which only the library's own build defines */
#define THS_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define THS_API __attribute__((visibility("default")))
#else
#define THS_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Common to all jobs ---- */

typedef enum ths_status {
    THS_OK = 0,
    THS_ERROR_ARGUMENT, /* an option or a shape is invalid */
    THS_ERROR_DATA,     /* the data has no answer, or is damaged */
    THS_ERROR_MEMORY,   /* an allocation failed, or would pass max_memory */
    THS_ERROR_SYSTEM,   /* the system failed, a library could not be loaded, or the build leaves a part out */
    THS_ERROR_CANCELLED /* the progress callback asked to stop */
} ths_status;

/* Every `error` argument may be null. It is written only on failure. */
typedef struct ths_error {
    ths_status status;
    char message[1020];
} ths_error;

/* Called on the calling thread with the share of the work done, from 0 to 1. Return false to cancel. */
typedef bool (*ths_progress)(void *user, double done);

typedef struct ths_control {
    int threads;           /* 0: every core that the process may use. A build without threads uses one */
    size_t max_memory;     /* bytes of working memory; 0: what the machine or container has */
    ths_progress progress; /* may be null */
    void *user;            /* passed to progress */
    uint64_t reserved[4];
} ths_control;

/* The release, as "MAJOR.MINOR.PATCH". */
THS_API const char *ths_version(void);

/* Frees a result of any job, with its arrays. Null is allowed. */
THS_API void ths_free(void *result);

/* The enums that have names, as the program spells them. */
typedef enum ths_choice {
    THS_CHOICE_PRESET,
    THS_CHOICE_SOLVER,
    THS_CHOICE_START,
    THS_CHOICE_EFFORT,
    THS_CHOICE_METHOD,
    THS_CHOICE_WRAP,
    THS_CHOICE_OUTLIERS,
    THS_CHOICE_NOISE,
    THS_CHOICE_TREND,
    THS_CHOICE_FIGURES
} ths_choice;

/* The name of a value, such as "cartoon". Values count from 0, and past the last the name is null. */
THS_API const char *ths_choice_name(ths_choice choice, int value);

/* The value of a name. If there is none, the message lists the names. */
THS_API ths_status ths_choice_value(ths_choice choice, const char *name, int *value, ths_error *error);

/* What a preset is for, in a few words. It is null for the values of other choices. */
THS_API const char *ths_choice_help(ths_choice choice, int value);

/* lambda = 2 / (alpha mu^2), the square of the smoothing radius in samples. */
THS_API double ths_lambda(double mu, double alpha);

/* ---- The penalty, for mu > 0 ---- */

/* phi(t) = min(1, t^2 / mu^2) */
THS_API double ths_penalty(double t, double mu);

/* H(t): whether |t| > mu */
THS_API bool ths_threshold(double t, double mu);

/* The t that minimises s phi(t) + (t - a)^2 / 2, for s >= 0 */
THS_API double ths_prox(double a, double mu, double s);

/* ---- Images ---- */

typedef enum ths_type { THS_TYPE_U8, THS_TYPE_U16, THS_TYPE_F32, THS_TYPE_F64 } ths_type;

/* A view of interleaved samples in the machine's byte order, aligned for their type. */
typedef struct ths_image {
    void *data;
    ths_type type;
    size_t width, height;
    int channels;           /* colour channels or bands, 1 to 65535; at most 4 in a mask or guide */
    bool has_alpha;         /* whether a straight alpha sample follows each pixel's colours */
    ptrdiff_t pixel_stride; /* bytes; 0: packed */
    ptrdiff_t row_stride;   /* bytes; 0: packed */
    double low, high;       /* the colour values that count as 0 and 1; both 0: the whole range of an
                               integer type, and 0 to 1 for floats */
    size_t depth;     /* if not 0, a volume of this many planes. The planes follow each other without a gap */
    float spacing[3]; /* of a volume's voxels along x, y and z, in any unit; all 0: cubes */
    uint32_t reserved_half;
    uint64_t reserved[1];
} ths_image;

/* How a picture was quantised as a JPEG. */
typedef struct ths_quantisation {
    uint16_t steps[3][64];     /* of Y, Cb and Cr, row by row */
    int chroma_x, chroma_y;    /* pixels to a chroma sample, 1 to 4 */
    size_t origin_x, origin_y; /* a corner where blocks meet: 0, 0 unless the picture was turned or cropped */
    uint64_t reserved[4];
} ths_quantisation;

typedef enum ths_start {
    THS_START_SEARCH, /* a search for good edges */
    THS_START_INPUT,  /* the input's own edges */
    THS_START_ZERO    /* no edges */
} ths_start;

typedef enum ths_solver {
    THS_SOLVER_AUTO,
    THS_SOLVER_ITERATIVE,
    THS_SOLVER_FFT,
    THS_SOLVER_CHOLMOD
} ths_solver;

/* A fixed point is a result whose picture and edges another step of descent would not change. */
typedef enum ths_effort {
    THS_EFFORT_FAST,   /* may stop before a fixed point */
    THS_EFFORT_NORMAL, /* a fixed point */
    THS_EFFORT_BEST    /* a lower fixed point, and a bound on the global minimum */
} ths_effort;

typedef enum ths_preset {
    THS_PRESET_DENOISE,
    THS_PRESET_CLIPART,
    THS_PRESET_TEXTURE,
    THS_PRESET_CARTOON,
    THS_PRESET_ENHANCE,
    THS_PRESET_PHOTO,
    THS_PRESET_HDR,
    THS_PRESET_SEGMENT,
    /* These are only for ths_settings. */
    THS_PRESET_CELLS,
    THS_PRESET_INK,
    THS_PRESET_EXACT,
    THS_PRESET_DEBLUR
} ths_preset;

typedef enum ths_figures { THS_FIGURES_NONE, THS_FIGURES_CELLS, THS_FIGURES_INK } ths_figures;

/* The axes along which the picture repeats, so that a link joins its last pixel to its first. */
typedef enum ths_wrap { THS_WRAP_NONE, THS_WRAP_X, THS_WRAP_Y, THS_WRAP_XY } ths_wrap;

typedef enum ths_outliers {
    THS_OUTLIERS_AUTO, /* dropped from a picture with `noise`, and from a signal without mu, alpha or lambda
                        */
    THS_OUTLIERS_DROP, /* one or two samples that stand apart are left out */
    THS_OUTLIERS_KEEP  /* they stay; in a signal, between two jumps */
} ths_outliers;

/* A picture's noise: white noise that a Gaussian has blurred, and whose variance follows the brightness. In
 * RGB, brightness and colour are the orthonormal axes along and across grey. Other channels all count as
 * brightness. */
typedef struct ths_image_noise {
    /* Of the white noise, on the scale from 0 to 1. If both are 0, there is none. */
    float deviation, colour_deviation;
    float grain, colour_grain; /* the Gaussian's deviation in pixels; 0 for white noise */
    /* Where the brightness is level + t, the variance is multiplied by 1 + slope t + bend t^2. */
    float level, slope, bend;
    float reserved;
} ths_image_noise;

/* The settings of release 0.3, as a struct. Later ones are only set by name: see ths_settings. */
typedef struct ths_image_options {
    double mu;         /* a difference above mu is an edge; default 0.03 */
    double alpha;      /* the weight of the data; default 200. lambda = 2 / (alpha mu^2) is at most 1e12 */
    ths_start start;   /* default THS_START_SEARCH */
    ths_solver solver; /* default THS_SOLVER_AUTO */
    ths_effort effort; /* default THS_EFFORT_NORMAL */
    double tol;        /* the largest error in x; default 0: 5e-4 for 8-bit output, else 2e-5; at most mu */
    size_t max_steps;  /* of block coordinate descent; default 100000 */
    bool per_channel;  /* each channel gets its own edges */
    bool relative;     /* mu and alpha are meant for one megapixel */
    bool energies;     /* fill the result's energy and energy_by_step */
    double antialias;  /* how far to soften the stairs along cuts, from 0 (default) to 1 */
    double chroma;     /* the weight of colour against brightness, 0.001 to 1000; default 1 */
    double detail;     /* the output is x + detail (input - x); default 0 */
    const ths_image *guide; /* if not null, the edges come from smoothing this picture of the same size */
    const ths_image *mask;  /* if not null, each pixel's weight from 0 to 1: the mean of its channels */
    /* If not null, keep the output true to what this JPEG stored. The input must be grey or RGB, of integers
     * and without alpha, and have no mask. */
    const ths_quantisation *dejpeg;
    uint8_t *edges; /* if not null, receives 2 x height x width flags: the cut right links, then the lower */
    ths_control control;
    bool round;    /* let the outlines that the search finds follow curves, and not the pixel grid */
    bool soft;     /* each edge keeps the width that it has in the input */
    bool adaptive; /* contrast counts for more where the picture is dark */
    bool objects;  /* regions are merged by what tells objects apart, and not by their mean colours */
    ths_wrap wrap; /* default THS_WRAP_NONE */
    /* If not null, the picture changes only as far as this one of the same size is light. */
    const ths_image *only;
    ths_image_noise noise; /* if there is any, the output is the input without it; default none */
    ths_outliers outliers; /* hot and dead pixels, which are told by `noise`; default THS_OUTLIERS_AUTO */
    float strength;        /* for ths_image_preset alone, from 0.01 to 100; default 1 */
    float descreen;        /* the input is first blurred by this many pixels, up to 100; default 0 */
    /* If not 0, tone mapping: the broad contrast is cut to this many stops, and the output is sRGB. Floats
     * are read as linear light, and integers as sRGB. mu and alpha refer to a scale on which 8 stops are 1.
     */
    float stops;
    /* Any of the next three closes the edges into regions, and the picture is smoothed within those. 0: not
     * set. */
    uint32_t regions;  /* merge until this many are left */
    uint32_t min_area; /* merge away those with fewer pixels */
    double level;      /* without `regions`, merge away the borders up to this strength, which is under 1 */
    /* If not null, receives height x width numbers: of the regions that the edges enclose, from 1 in scan
     * order, and 0 for a pixel without weight. */
    uint32_t *labels;
    /* If not null, receives for each link, as in `edges`, the level from 0 to 1 at which its border goes. */
    float *contours;
    uint64_t reserved[4];
} ths_image_options;

typedef struct ths_image_result {
    double mu, alpha;   /* as used, after `relative` */
    double energy;      /* NaN unless `energies` was set */
    double lower_bound; /* no picture has less energy; NaN unless THS_EFFORT_BEST, without guide or wrap */
    size_t cuts;        /* links in the edge map */
    size_t steps;       /* of block coordinate descent */
    const double *energy_by_step; /* `steps` values; null unless `energies` was set. With `wrap` they include
                                     margins that repeat the picture */
    bool converged;               /* whether x is a fixed point, within tol */
    ths_solver solver;            /* the one that took the last step */
    const char *simd;             /* "avx512", "avx2" or "portable", which includes NEON */
    int threads;
    size_t outliers;       /* samples that were dropped as hot or dead */
    size_t regions;        /* the highest of `labels`; 0 if no option asked for regions */
    ths_image_noise noise; /* that was removed */
    /* Lines that each end in a newline, such as of a setting that did nothing; empty if all went well. */
    const char *warnings;
    double noise_deviation; /* of one sample at the usual brightness, as `sigma` would give it */
    double noise_doubt;     /* from 0 if the noise was clear or given, to 1 if it is a cautious guess */
    /* The share of a denoised picture's light that an output of integers added, or lost if negative; 0 under
     * 2%. */
    double rounded_light;
    /* The blur that was undone, as floats with a sum of 1, and what it is: "given", or else what was found,
     * which is "gauss", "disc", "shake" or "none". Both are null without `psf` and `deblur`. */
    const ths_image *psf;
    const char *psf_kind;
    size_t bands; /* in which it was smoothed, without an energy; 0 if it was smoothed whole */
} ths_image_result;

THS_API void ths_image_options_init(ths_image_options *options);

/* Sets the options that make a look: mu, alpha, relative, round, antialias, chroma, detail, soft, adaptive,
 * noise, descreen, stops, objects and level. Set `strength`, `mask` and `dejpeg` first, which it follows.
 * THS_PRESET_DENOISE measures `image`. For the others it may be null, but TEXTURE and PHOTO do better with
 * it. */
THS_API ths_status ths_image_preset(ths_image_options *options, ths_preset preset, const ths_image *image,
                                    ths_error *error);

/* Sets the options' mu and alpha from at most two of these three; 0 stands for one that is not given. lambda
 * takes the place of mu, or of alpha if mu is given. What is not given or replaced stays as it is. */
THS_API ths_status ths_image_set_model(ths_image_options *options, double mu, double alpha, double lambda,
                                       ths_error *error);

/* Turns `relative` options into those that they stand for on a picture of this size, and leaves others alone.
 * A part of that picture can then be smoothed as the whole would be. */
THS_API void ths_image_resolve_relative(ths_image_options *options, size_t width, size_t height);

typedef struct ths_range {
    double low, high; /* of the colours, in the picture's own numbers; low is over high if none is known */
    bool misfits;     /* they plainly do not suit the type's own black and white, as 12 bits in 16 do not */
    double white;     /* `high`, or less if a few samples stand far above the rest, as a radar's targets do */
    uint64_t reserved[1];
} ths_range;

/* Leaves out what is not finite or over 1e30, which marks no data, and the pixels that are black in `mask`.
 * That may be null. */
THS_API ths_status ths_image_range(const ths_image *image, const ths_image *mask, ths_range *range,
                                   ths_error *error);

/* About how many bytes ths_smooth_image allocates. Reads no samples, so `data` may be null. */
THS_API size_t ths_image_memory(const ths_image *in, const ths_image *out, const ths_image_options *options);

/* Smooths `in` into `out`, which has the same size and channels, any type, and may be the same view. An alpha
 * channel weights the pixels, and is copied if `out` has it. A pixel that is not finite has no weight and is
 * filled. Over four channels are smoothed in even groups of up to four, each with its own edges. `options`
 * and `result` may be null. After a failure the samples of `out` are unspecified.
 *
 * A volume has links between its planes too, and all its channels share their edges. `edges`, `labels` and
 * `contours` then have `depth` planes. `edges` and `contours` gain a third direction, towards the next plane.
 * A mask, or the picture for `only`, may be a volume too or serve for every plane. ths_setting says which
 * options are refused or do nothing. */
THS_API ths_status ths_smooth_image(const ths_image *in, const ths_image *out,
                                    const ths_image_options *options, ths_image_result **result,
                                    ths_error *error);

/* What a video's next frame needs of those before it. */
typedef struct ths_video ths_video;

/* ths_smooth_image for a frame, whose colours are then held steady: each pixel is drawn towards its place in
 * the last result, unless the picture has changed there. `video` points to null at first; ths_free what it
 * holds at the end. What a preset measures in `options` is evened out over the frames. The edges and labels
 * are the frame's own. */
THS_API ths_status ths_smooth_frame(const ths_image *in, const ths_image *out,
                                    const ths_image_options *options, ths_video **video,
                                    ths_image_result **result, ths_error *error);

/* ---- A picture's settings by name ----
 *
 * A message names a setting in backticks, as `min-area` or `effort=best`, so that a front can spell it in its
 * own way. */

typedef enum ths_setting_type {
    THS_SETTING_FLAG, /* 0 or 1 */
    THS_SETTING_WHOLE,
    THS_SETTING_NUMBER,
    THS_SETTING_CHOICE,  /* a value of its ths_choice */
    THS_SETTING_PICTURE, /* the address of a ths_image */
    THS_SETTING_DATA     /* the address of what its help names */
} ths_setting_type;

/* It may grow at its end. */
typedef struct ths_setting {
    const char *name, *help;
    const char
        *group; /* "main", "look", "regions", "method", "solver", or "data" for what only callers set */
    ths_setting_type type;
    ths_choice choice;
    double least, most;
    double
        usual; /* the default. If it is outside that range, it stands for "not set", and may be given too */
    double alone; /* what the setting stands for if it is named without a value; 0 if it needs one */
    /* Each lists settings and circumstances, such as "volume", with spaces between them. With any of the
     * first it is refused, and with any of the second it does nothing and the result warns of that. */
    const char *refused_with, *idle_with;
    const char *label;                /* in a dialog; null if a dialog should leave it out */
    double slider_least, slider_most; /* the values that most jobs need */
} ths_setting;

/* Null past the last. */
THS_API const ths_setting *ths_setting_at(size_t index);

/* Some settings with their values. Any number of calls may read one at once. */
typedef struct ths_settings ths_settings;

/* A copy of `other`, or with null one in which nothing is set. It is for ths_free, and is null if memory runs
 * out. */
THS_API ths_settings *ths_settings_new(const ths_settings *other);

/* The second is for pictures and data. It keeps only the address, but copies a ths_image_noise. NaN and null
 * take a setting back. */
THS_API ths_status ths_settings_set(ths_settings *settings, const char *name, double value, ths_error *error);
THS_API ths_status ths_settings_set_data(ths_settings *settings, const char *name, const void *data,
                                         ths_error *error);

/* NaN or null if it is not set. */
THS_API double ths_settings_get(const ths_settings *settings, const char *name);
THS_API const void *ths_settings_get_data(const ths_settings *settings, const char *name);

/* Replaces `preset`, `strength`, `lambda` and `relative` by the values that they stand for, so that other
 * pictures or the parts of this one can get the same. A preset measures `image`, unless that has no data.
 * `relative` refers to `pixels`, or if that is 0 to the image's own number. */
THS_API ths_status ths_settings_resolve(ths_settings *settings, const ths_image *image, size_t pixels,
                                        ths_error *error);

/* ths_smooth_image, with the preset and the other settings over it. `settings` and `control` may be null. */
THS_API ths_status ths_smooth(const ths_image *in, const ths_image *out, const ths_settings *settings,
                              const ths_control *control, ths_image_result **result, ths_error *error);

/* Checks the settings for a picture of this shape, and tells about how many bytes ths_smooth allocates: for a
 * photo, and at most, such as where every pixel is a region. It reads no samples. */
THS_API ths_status ths_smooth_memory(const ths_image *in, const ths_image *out, const ths_settings *settings,
                                     const ths_control *control, size_t *usual, size_t *most,
                                     ths_error *error);

/* For a caller that smooths the parts of a picture of this shape by themselves, with resolved settings. They
 * leave no seam if each sees `overlap` pixels beyond those that are kept, and starts at a multiple of `grid`.
 */
THS_API ths_status ths_smooth_overlap(const ths_image *in, const ths_settings *settings, size_t *overlap,
                                      size_t *grid, ths_error *error);

/* ---- Other work on pictures ---- */

/* Shrinks `in` to the size of `out`, which has the same channels and alpha, and other memory. Colours count
 * by their alpha, and not at all if they are not finite. `control` may be null. */
THS_API ths_status ths_image_shrink(const ths_image *in, const ths_image *out, const ths_control *control,
                                    ths_error *error);

/* Makes the blur "gauss:SIGMA", "gauss:Z,Y,X" or "disc:RADIUS", in pixels, for the setting `psf`. For a
 * volume, a lone SIGMA goes along z too. `psf` receives a picture for ths_free. */
THS_API ths_status ths_psf_named(const char *name, bool is_for_volume, ths_image **psf, ths_error *error);

/* Numbers the regions that an edge map encloses, from 1 in scan order. `edges` and `wrap` are as in the
 * options, and `labels` receives height x width numbers. `count` receives the highest, and may be null. */
THS_API ths_status ths_image_labels(const uint8_t *edges, size_t width, size_t height, ths_wrap wrap,
                                    uint32_t *labels, size_t *count, ths_error *error);

/* ---- Regions. `labels` has a number for each pixel of the picture, and 0 where there is no region. ---- */

typedef struct ths_region {
    size_t pixels;
    double x, y;                      /* the mean of its pixels' indices */
    size_t left, top, width, height;  /* the box round it */
    double perimeter;                 /* in pixels, by Crofton's formula on four directions */
    const double *means, *deviations; /* of each channel, in the picture's own numbers */
    double z; /* these three go with x, left and width in a volume, where the perimeter is NaN */
    size_t front, depth;
    uint64_t reserved[1];
} ths_region;

/* `regions` receives an array for ths_free, with label 1 first. No label may be over `count`. All means and
 * deviations follow the first region's, in that order. */
THS_API ths_status ths_image_measure(const ths_image *image, const uint32_t *labels, size_t count,
                                     ths_region **regions, ths_error *error);

/* A closed line between pixels, which does not touch itself. Its region is on the right, with y pointing
 * down. */
typedef struct ths_ring {
    uint32_t label;
    bool is_hole; /* in the last ring before it that is none */
    size_t count;
    const uint32_t *corners; /* `count` pairs of x and y, where 0, 0 is the picture's upper left corner */
} ths_ring;

/* `rings` receives an array for ths_free, in the order of the labels, and `count` its length. */
THS_API ths_status ths_image_outlines(const uint32_t *labels, size_t width, size_t height, ths_ring **rings,
                                      size_t *count, ths_error *error);

/* Each gives the text of an SVG file, for ths_free: filled shapes, or lines whose ink follows the contours.
 * The picture gives the colours, and places the curves between its pixels. */
THS_API ths_status ths_image_draw_regions(const ths_image *image, const uint32_t *labels, char **svg,
                                          ths_error *error);
THS_API ths_status ths_image_draw_contours(const ths_image *image, const float *contours, char **svg,
                                           ths_error *error);

/* ---- Signals ---- */

typedef struct ths_matrix {
    double *data;
    size_t rows, columns;
    ptrdiff_t row_stride;    /* bytes; 0: packed */
    ptrdiff_t column_stride; /* bytes; 0: packed */
    uint64_t reserved[4];
} ths_matrix;

typedef enum ths_signal_method {
    THS_METHOD_EXACT, /* the best jumps for the given prices, by dynamic programming */
    THS_METHOD_BCD    /* block coordinate descent with a falling threshold */
} ths_signal_method;

/* A steady drift, and jumps that take some samples, are fitted too, if the noise is THS_NOISE_MEASURED or
 * none of mu, alpha and lambda is given. */
typedef enum ths_noise {
    THS_NOISE_AUTO,     /* measured, unless mu, alpha, lambda or sigma is given */
    THS_NOISE_MEASURED, /* it may change along the signal, and be correlated */
    THS_NOISE_WHITE     /* it is the same throughout, and uncorrelated */
} ths_noise;

typedef enum ths_trend {
    THS_TREND_DEFAULT, /* as AUTO, unless mu, alpha or lambda is given */
    THS_TREND_AUTO,    /* steps, lines or a smooth curve, whichever is likeliest */
    THS_TREND_FLAT,    /* no slope */
    THS_TREND_BROKEN,  /* straight lines, which may kink and jump */
    THS_TREND_STEPS    /* level steps and nothing else; not with mu or lambda */
} ths_trend;

/* Values of `period` besides a length. By default it is found, unless mu, alpha or lambda is given. */
#define THS_PERIOD_NONE (-1.0)
#define THS_PERIOD_AUTO (-2.0)

enum { THS_MOST_SEASONS = 3 };

typedef struct ths_signal_options {
    double mu, alpha, lambda; /* in the data's units; at most two. Default 0: chosen from the data */
    double sigma;             /* the noise's deviation; default 0: estimated */
    ths_signal_method method; /* default THS_METHOD_EXACT */
    size_t min_length;        /* samples in the shortest segment, for THS_METHOD_EXACT; default 1 */
    size_t max_jumps;         /* the price of a jump rises until no more remain; default SIZE_MAX */
    bool equalise;            /* scale each column so that its noise is the first column's */
    const double *weights;    /* if not null, one for each row, none negative */
    ths_control control;
    ths_outliers outliers; /* default THS_OUTLIERS_AUTO */
    ths_noise noise;       /* default THS_NOISE_AUTO */
    const double *times;   /* if not null, one for each row, in rising or in falling order. lambda refers to
                              their usual step */
    double period;         /* of the season, in rows, or with `times` in their usual steps; default 0 */
    double modulo;   /* if not 0, values that differ by this much are the same, as headings are by 360 */
    ths_trend trend; /* default THS_TREND_DEFAULT */
    uint32_t reserved_half;
    double
        more_periods[THS_MOST_SEASONS - 1]; /* of further seasons, beside a length in `period`; default 0 */
    uint64_t reserved[9];
} ths_signal_options;

/* One column from a jump to the next. Outliers and missing rows count only in `rows` and `level`. */
typedef struct ths_segment {
    size_t row, rows; /* the first, and their number */
    double level;     /* the mean of the fit */
    double slope;     /* of the samples' least-squares line, per unit of time or per row */
    double deviation; /* of the samples from the fit */
    uint64_t reserved[4];
} ths_segment;

/* A jump or a kink in one column. Slopes are per unit of time, or per row. */
typedef struct ths_change {
    size_t row;
    size_t earliest, latest; /* a 95% interval for the row */
    double before, after;    /* the fit's level at a jump, and its slope at a kink; both without the season */
    double size, error;      /* their difference, and its standard error */
    double score; /* what the fit would lose without it, in variances of the noise and over all columns */
    uint64_t reserved[4];
} ths_change;

typedef struct ths_signal_result {
    /* As given or chosen. If the signal was plain steps in white noise, giving them back repeats the run. */
    double mu, alpha;
    double energy;  /* with sharp jumps, and without the drift */
    size_t missing; /* rows that were filled */
    size_t jump_count;
    const size_t *jumps; /* the first row of each new segment, ascending */
    size_t outlier_count;
    const size_t *outliers; /* rows, ascending */
    double sigma; /* the noise's usual deviation in the first column; NaN if two of mu, alpha and lambda were
                     given */
    double sigma_ratio;          /* of the noisiest stretch to the calmest */
    double correlation;          /* of the noise in neighbouring rows */
    size_t slow_jumps;           /* jumps that take some samples; their row is their middle */
    const double *drift;         /* each column's mean slope, jumps aside, per unit of time or per row */
    const ths_segment *segments; /* jump_count + 1 for each column, one column after the other */
    size_t kink_count;
    const size_t *kinks;                /* the rows at which the slope changes, ascending */
    const ths_change *jump_changes;     /* jump_count for each column, as the segments are */
    const ths_change *kink_changes;     /* kink_count for each column */
    double period;                      /* as in the options; 0 without a season */
    const double *season;               /* the seasons' part of the fit, row by row; null without one */
    size_t held;                        /* rows that only repeat a reading, and count as none */
    bool sought_outliers, sought_kinks; /* whether it looked for them, as the options decided */
    double periods[THS_MOST_SEASONS];   /* `period`, and then those of further seasons, or 0 */
} ths_signal_result;

THS_API void ths_signal_options_init(ths_signal_options *options);

/* Denoises `in` into `out`, which has the same shape and may be the same view. A row is a sample, and the
 * columns share their jumps. A row with a NaN is missing, and is filled. `options` and `result` may be
 * null. */
THS_API ths_status ths_smooth_signal(const ths_matrix *in, const ths_matrix *out,
                                     const ths_signal_options *options, ths_signal_result **result,
                                     ths_error *error);

/* ---- Sparse recovery ---- */

typedef struct ths_recover_options {
    double sigma;  /* the noise's deviation; default 0: noise-free */
    double alpha;  /* the weight of the data, 2 / sigma^2, in place of sigma; default 0 */
    double mu;     /* the last mu of the continuation; default 0: as low as it goes */
    double rho;    /* the factor by which mu falls, 1.001 to 1000; default 0: chosen */
    bool weighted; /* the weighted model */
    int restarts;  /* the most further attempts; default -1: chosen from the problem's size */
    uint64_t seed; /* of the restarts; default 1 */
    ths_control control;
    bool nonnegative;    /* no entry of x is negative */
    bool intercept;      /* b has a constant added, which is fitted and not penalised */
    bool estimate_sigma; /* the noise's deviation is unknown; not with sigma or alpha */
    uint8_t reserved_bytes[5];
    uint64_t reserved[15];
} ths_recover_options;

/* A matrix that is not stored whole. Give either its compressed columns, or the two functions. */
typedef struct ths_operator {
    size_t rows, columns;
    /* columns + 1 numbers, from 0. Column j has the entries from starts[j] up to starts[j + 1]. */
    const size_t *starts;
    const size_t *indices; /* each entry's row, in any order; repeats add up */
    const double *values;
    /* y = A x and x = A^T y, on the calling thread. Return false to cancel. */
    bool (*apply)(void *user, const double *x, double *y);
    bool (*apply_transposed)(void *user, const double *y, double *x);
    void *user;
    uint64_t reserved[4];
} ths_operator;

typedef struct ths_recover_result {
    bool sparse;     /* whether the answer is sparse and stable enough to trust */
    double residual; /* |A x - b| / |b|, or 0 if b is 0 */
    int restarts;    /* taken */
    size_t support_count;
    const size_t *support; /* the large entries, ascending; x is 0 elsewhere if it is sparse */
    size_t steps;          /* of the attempt that gave the answer */
    const double *mu_by_step, *energy_by_step;
    const char *doubt; /* why it is not sparse, and what to try; null if it is. It is never freed */
    double sigma;      /* as given or estimated; 0 without noise */
    double intercept;  /* 0 unless it was asked for */
    /* The standard error of each entry of the support, given the support. Null without noise. */
    const double *errors;
} ths_recover_result;

THS_API void ths_recover_options_init(ths_recover_options *options);

/* Finds a sparse x with A x = b. `b` has a->rows values, and `x` a->columns. `options` and `result` may be
 * null. */
THS_API ths_status ths_recover(const ths_matrix *a, const double *b, double *x,
                               const ths_recover_options *options, ths_recover_result **result,
                               ths_error *error);

/* The same for a sparse matrix, or for a convolution or a transform that needs none. */
THS_API ths_status ths_recover_operator(const ths_operator *a, const double *b, double *x,
                                        const ths_recover_options *options, ths_recover_result **result,
                                        ths_error *error);

#ifdef __cplusplus
}
#endif

#endif
