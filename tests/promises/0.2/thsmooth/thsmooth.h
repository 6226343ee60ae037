/* libthsmooth: edge-preserving smoothing and sparse recovery with the truncated Huber penalty.
 *
 * The library works on the caller's memory. It never prints or exits, though FFTW aborts if it cannot plan
 * for lack of memory. Any number of threads may call it at once. No result depends on the number of threads
 * that a call uses.
 *
 * Fill an options struct with its _init function, and zero any other struct before you set its fields: the
 * `reserved` words are where later releases add fields. Results are allocated by the library, may grow at
 * their end, and are null after a failure.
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

#ifdef __GNUC__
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
    THS_CHOICE_NOISE
} ths_choice;

/* The name of a value, such as "cartoon". Values count from 0, and past the last the name is null. */
THS_API const char *ths_choice_name(ths_choice choice, int value);

/* The value of a name. If there is none, the message lists the names. */
THS_API ths_status ths_choice_value(ths_choice choice, const char *name, int *value, ths_error *error);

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
    uint64_t reserved[4];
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

typedef enum ths_effort {
    THS_EFFORT_FAST,   /* need not end at a fixed point */
    THS_EFFORT_NORMAL, /* a fixed point */
    THS_EFFORT_BEST    /* a lower fixed point, and a bound on the global minimum */
} ths_effort;

typedef enum ths_preset {
    THS_PRESET_DENOISE,
    THS_PRESET_CLIPART,
    THS_PRESET_TEXTURE,
    THS_PRESET_CARTOON,
    THS_PRESET_ENHANCE
} ths_preset;

/* The axes along which the picture repeats, so that a link joins its last pixel to its first. */
typedef enum ths_wrap { THS_WRAP_NONE, THS_WRAP_X, THS_WRAP_Y, THS_WRAP_XY } ths_wrap;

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
    const ths_quantisation *dejpeg; /* if not null, keep the output true to what this JPEG stored. The input
 must be grey or RGB, of integers and without alpha, and have no mask */
    uint8_t *edges; /* if not null, receives 2 x height x width flags: the cut right links, then the lower */
    ths_control control;
    bool round; /* let the outlines that the search finds follow curves, and not the pixel grid */
    uint8_t reserved_bytes[3];
    ths_wrap wrap; /* default THS_WRAP_NONE */
    uint64_t reserved[15];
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
} ths_image_result;

THS_API void ths_image_options_init(ths_image_options *options);

/* Sets mu, alpha, relative, round, antialias, chroma and detail for a job. THS_PRESET_DENOISE measures
 * `image`, which may otherwise be null. Set options->mask and options->dejpeg first: THS_PRESET_DENOISE
 * follows the one, and THS_PRESET_CLIPART the other. */
THS_API ths_status ths_image_preset(ths_image_options *options, ths_preset preset, const ths_image *image,
                                    ths_error *error);

/* Sets the options' mu and alpha from at most two of these three; 0 stands for one that is not given. lambda
 * takes the place of mu, or of alpha if mu is given. What is not given or replaced stays as it is. */
THS_API ths_status ths_image_set_model(ths_image_options *options, double mu, double alpha, double lambda,
                                       ths_error *error);

/* Turns `relative` options into those that they stand for on a picture of this size, and leaves others alone.
 * A part of that picture can then be smoothed as the whole would be. */
THS_API void ths_image_resolve_relative(ths_image_options *options, size_t width, size_t height);

/* About how many bytes ths_smooth_image allocates. Reads no samples, so `data` may be null. */
THS_API size_t ths_image_memory(const ths_image *in, const ths_image *out, const ths_image_options *options);

/* Smooths `in` into `out`, which has the same size and channels, any type, and may be the same view. An alpha
 * channel weights the pixels, and is copied if `out` has it. A pixel that is not finite has no weight and is
 * filled. Over four channels are smoothed in even groups of up to four, each with its own edges. `options`
 * and `result` may be null. After a failure the samples of `out` are unspecified. */
THS_API ths_status ths_smooth_image(const ths_image *in, const ths_image *out,
                                    const ths_image_options *options, ths_image_result **result,
                                    ths_error *error);

/* Numbers the regions that an edge map encloses, from 1 in scan order. `edges` and `wrap` are as in the
 * options, and `labels` receives height x width numbers. `count` receives the highest, and may be null. */
THS_API ths_status ths_image_labels(const uint8_t *edges, size_t width, size_t height, ths_wrap wrap,
                                    uint32_t *labels, size_t *count, ths_error *error);

/* ---- Signals ---- */

typedef struct ths_matrix {
    double *data;
    size_t rows, columns;
    ptrdiff_t row_stride;    /* bytes; 0: packed */
    ptrdiff_t column_stride; /* bytes; 0: packed */
    uint64_t reserved[4];
} ths_matrix;

typedef enum ths_signal_method {
    THS_METHOD_EXACT, /* the global minimum, by dynamic programming */
    THS_METHOD_BCD    /* block coordinate descent with a falling threshold */
} ths_signal_method;

typedef enum ths_outliers {
    THS_OUTLIERS_AUTO, /* dropped, unless mu, alpha or lambda is given */
    THS_OUTLIERS_DROP, /* one or two samples that stand apart are left out of the fit */
    THS_OUTLIERS_KEEP  /* they stay, between two jumps */
} ths_outliers;

/* A steady drift, and jumps that take some samples, are fitted too, if the noise is THS_NOISE_MEASURED or
 * none of mu, alpha and lambda is given. */
typedef enum ths_noise {
    THS_NOISE_AUTO,     /* measured, unless mu, alpha, lambda or sigma is given */
    THS_NOISE_MEASURED, /* it may change along the signal, and be correlated */
    THS_NOISE_WHITE     /* it is the same throughout, and uncorrelated */
} ths_noise;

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
                              their median step */
    uint64_t reserved[14];
} ths_signal_options;

/* One column from a jump to the next. Outliers and missing rows count only in `rows` and `level`. */
typedef struct ths_segment {
    size_t row, rows; /* the first, and their number */
    double level;     /* the mean of the fit */
    double slope;     /* of the samples' least-squares line, per unit of time or per row */
    double deviation; /* of the samples from the fit */
    uint64_t reserved[4];
} ths_segment;

typedef struct ths_signal_result {
    double mu,
        alpha;     /* as used: passing them back repeats a run that assumed nothing of what follows `jumps` */
    double energy; /* with sharp jumps, and without the drift */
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
    const double *drift;         /* for each column, per unit of time or per row */
    const ths_segment *segments; /* jump_count + 1 for each column, one column after the other */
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
    const size_t
        *starts; /* columns + 1, from 0: column j has the entries from starts[j] up to starts[j + 1] */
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
    const double
        *errors; /* the standard error of each entry of the support, given the support; null without noise */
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
