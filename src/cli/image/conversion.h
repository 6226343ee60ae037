/* One file on its way: its input, its outputs, and the pages that are held in between. */
#pragma once

#include "cli/image/file_job.h"
#include "cli/image/paging.h"
#include "io/image/codec.h"
#include "io/image/regions/measures.h"

/* A page or frame of the input, and what it becomes. */
struct page {
    struct picture picture;
    struct picture smooth; /* takes over the picture's metadata, shares its mask, and may share its data */
};

/* What one call of the library smooths: a page, or a volume that is gathered from several. */
struct subject {
    ths_image in, out;
    ths_image weights;                /* with data only if a page has holes */
    ths_image companions[COMPANIONS]; /* with data only where the job's had to shrink with the picture */
    uint8_t *edges;                   /* each map is null unless it is needed */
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
    struct timespec times[2];     /* of the input's last access and change */
    struct warnings warnings;     /* about the input and the picture */
    struct warnings map_warnings; /* what a map lacks is not lost from the picture */

    struct stack stack;
    struct series series; /* of the pages that are held; without --volume, each page is one of its own */
    struct place place;
    struct columns columns; /* of the table */
    ths_range seen;         /* by all frames of a video or volume so far, with --range auto */
    struct paging paging;
    bool needs_whole;      /* the picture passes the memory limit, and its settings allow no bands */
    size_t least_in_bands; /* the bytes with which it would fit, if they are fewer than for the whole */
    ths_video *video, *chroma_video; /* with --steady */

    struct list pages;
    struct page *page; /* the one at hand */
    size_t pages_read, subjects_done, regions_found;
    struct subject subject;
    struct need {
        size_t least, most; /* bytes that such a subject takes, by how detailed it is */
    } need;
};

static inline const struct settings *settings_of(const struct conversion *self)
{
    return self->job->settings;
}

static inline bool conversion_draws(const struct conversion *self)
{
    return self->writer == &svg_codec;
}

/* Call conversion_close even after a failure. */
ths_status conversion_open_input(struct conversion *self);
bool conversion_has_next(struct conversion *self);

/* Once the first pages are read, and before the work, so that a wrong path shows at once. */
ths_status conversion_open_outputs(struct conversion *self);

/* Whether the output can take another picture after the one that it has got. */
bool conversion_holds_next(struct conversion *self);

struct writing conversion_writing(struct conversion *self, size_t output);
ths_status conversion_write_page(struct conversion *self);

/* Completes the files that take several pictures. Returns the first failure. */
ths_status conversion_finish_sequences(struct conversion *self, ths_status status);

void conversion_close(struct conversion *self);
