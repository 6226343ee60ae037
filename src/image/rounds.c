#include "image/rounds.h"

#include "image/sharpening.h"
#include "photo/alternation.h"
#include "photo/dejpeg.h"

enum { JPEG_ROUNDS = 3 };

/* Between rounds the estimate is pulled this many times the way to what the JPEG allows, since smoothing
 * undoes much of the pull. */
#define JPEG_OVERSHOOT 2.5

struct jpeg_rounds {
    struct passes *passes;
    struct dejpeg dejpeg;
};

bool rounds_are_needed(const struct options *options)
{
    return options->dejpeg || options_have_blur(options);
}

size_t rounds_bytes(const struct image_call *call)
{
    if (options_have_blur(&call->options))
        return sharpening_bytes(call);
    return call->options.dejpeg ? size_from(1.5 * (double)dejpeg_bytes(call->in)) : 0;
}

static ths_status fit_jpeg(void *context, int round, struct job *job)
{
    struct jpeg_rounds *self = context;
    if (round > 0)
        dejpeg_pull(&self->dejpeg, round < JPEG_ROUNDS ? JPEG_OVERSHOOT : 1, job);
    return THS_OK;
}

static ths_status smooth_jpeg(void *context, int round, struct job *job)
{
    struct jpeg_rounds *self = context;
    const ths_image *estimate = &self->dejpeg.estimate;
    return pass_run(self->passes, (struct image_pass){estimate, estimate, .keeps_x = round + 1 < JPEG_ROUNDS,
                                                      .stage = job->stage});
}

static ths_status run_jpeg(struct jpeg_rounds *self, struct image_pass whole, struct job *job)
{
    TRY(dejpeg_init(&self->dejpeg, self->passes->options->quantisation, whole.in, job->error));
    TRY(alternate((struct alternation){JPEG_ROUNDS, fit_jpeg, smooth_jpeg, self}, job));
    return pass_export(&self->dejpeg.estimate, whole, job);
}

ths_status rounds_run(struct passes *passes, struct image_pass whole)
{
    passes->job->stage = whole.stage;
    if (options_have_blur(passes->options))
        return sharpening_run(passes, whole);
    struct jpeg_rounds self = {.passes = passes};
    ths_status status = run_jpeg(&self, whole, passes->job);
    dejpeg_free(&self.dejpeg);
    return status;
}
