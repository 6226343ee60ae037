/* A conversion holds one file's input, its outputs, and the pages in between. */
#pragma once

#include "cli/image/file_job.h"
#include "cli/image/paging.h"
#include "io/image/codec.h"
#include "io/image/regions/measures.h"

/* A page is one page or frame of the input, with its result. */
struct page {
    struct picture picture;
    /* The result takes over the picture's metadata, shares its mask, and may share its data. */
    struct picture smooth;
};

/* A subject is what one call of the library smooths: a page, or a volume that is gathered from several. */
struct subject {
    ths_image in, out;
    ths_image weights;                /* This has data only if a page has holes. */
    ths_image companions[COMPANIONS]; /* Each has data only if the job's had to shrink with the picture. */
    uint8_t *edges;                   /* Each map is null unless it is needed. */
    uint32_t *labels;
    float *contours;
    char *drawing;
    ths_image_result *result;
};

struct conversion {
    struct file_job *job;
    ths_error *error;
    struct input input;
    struct sidecars sidecars;
    const struct codec *reader, *writer;
    bool replaces_input;
    struct sequence sequences[OUT_COUNT];
    struct timespec times[2]; /* The input was last accessed and changed at these times. */
    struct warnings warnings; /* These concern the input and the picture. */
    /* These are kept apart, since what a map lacks is not lost from the picture. */
    struct warnings map_warnings;

    struct stack stack;
    /* The held pages belong to this series. Without --volume, each page is its own. */
    struct page_series series;
    struct world_place place;
    struct columns columns; /* --table gets these. */
    ths_range seen;         /* With --range auto, all frames or planes so far lie in this range. */
    struct paging paging;
    bool needs_whole; /* The picture passes the memory limit, and its settings allow no bands. */
    /* The picture would fit in bands with this many bytes, if that is less than it takes whole. */
    size_t least_in_bands;
    ths_video *video, *chroma_video; /* Only --steady uses these. */

    struct list pages;
    struct page *page; /* This is the current page. */
    size_t pages_read, subjects_done, regions_found;
    struct subject subject;
    struct need {
        size_t least, most; /* A subject takes from `least` to `most` bytes, by how detailed it is. */
    } need;
};

static inline const struct settings *settings_of(const struct conversion *self)
{
    return self->job->settings;
}

static inline struct page *page_at(const struct conversion *self, size_t index)
{
    return (struct page *)self->pages.items + index;
}

static inline bool conversion_draws(const struct conversion *self)
{
    return self->writer == &svg_codec;
}

/* Call conversion_close even after a failure. */
ths_status conversion_open_input(struct conversion *self);
bool conversion_has_next(struct conversion *self);

/* Call this once the first pages are read and before the work, so that a wrong path shows at once. */
ths_status conversion_open_outputs(struct conversion *self);

/* Tells whether the output can take another picture after the one that it has. */
bool conversion_holds_next(struct conversion *self);

struct writing conversion_writing(struct conversion *self, size_t output);
ths_status conversion_write_page(struct conversion *self);

/* Completes the files that take several pictures. Returns the first failure. */
ths_status conversion_finish_sequences(struct conversion *self, ths_status status);

void conversion_close(struct conversion *self);
