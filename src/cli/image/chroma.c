#include "cli/image/chroma.h"

#include "cli/image/memory.h"

#include <math.h>

/* A squared step in Cb or Cr is about this many times as large in R, G and B as the model counts it for two
 * channels. */
#define WEIGHT_OF_COLOUR 2

/* With s pixels to a sample's side, lambda falls by s^2 and a cut's price by s. The denoiser needs no
 * scaling, since it sets both from the noise that it measures. */
static ths_status scale_model(ths_settings *look, const struct picture *frame, ths_error *error)
{
    double side = sqrt((double)(frame->image.width * frame->image.height) /
                       (double)(frame->chroma.width * frame->chroma.height));
    double weight = look_gives(look, "chroma") ? square(ths_settings_get(look, "chroma")) : 1;
    weight *= WEIGHT_OF_COLOUR;
    TRY(ths_settings_set(look, "chroma", NAN, error));
    if (ths_settings_get_data(look, "noise"))
        return THS_OK;
    TRY(ths_settings_set(look, "alpha", fmin(ths_settings_get(look, "alpha") * weight * side, 1e15), error));
    return ths_settings_set(look, "mu",
                            CLAMP(ths_settings_get(look, "mu") * sqrt(side / weight), 1e-15, 1e15), error);
}

struct chroma_job {
    struct conversion *conversion;
    ths_settings *look;
    ths_control control;
    ths_error error;
};

static ths_status smooth(struct chroma_job *self)
{
    static const char *const of_luma_alone[] = {"regions",  "min-area", "level",     "objects", "figures",
                                                "adaptive", "round",    "antialias", "deblur"};
    const struct picture *frame = &self->conversion->page->picture;
    ths_settings *look = self->look;
    for (size_t i = 0; i < COUNT(of_luma_alone); i++)
        TRY(ths_settings_set(look, of_luma_alone[i], 0, &self->error));
    if (ths_settings_get(look, "preset") != THS_PRESET_DENOISE)
        TRY(ths_settings_set(look, "sigma", NAN, &self->error));
    ths_settings_set_data(
        look, "steady", settings_of(self->conversion)->image.steady ? &self->conversion->chroma_video : NULL,
        NULL);
    TRY(ths_settings_resolve(look, &frame->chroma, frame->image.width * frame->image.height, &self->error));
    if (!(ths_settings_get(look, "exact") > 0))
        TRY(scale_model(look, frame, &self->error));
    return ths_smooth(&frame->chroma, &frame->chroma, look, &self->control, NULL, &self->error);
}

static void *smooth_on_thread(void *colouring)
{
    smooth(colouring);
    return NULL;
}

/* The colours get the threads that their share of the samples is worth. The luma keeps all, and fills the
 * gaps. */
ths_status chroma_smooth_beside(struct conversion *self, ths_status (*smooth_luma)(struct conversion *))
{
    const struct picture *frame = &self->page->picture;
    struct chroma_job colouring = {self, ths_settings_new(settings_of(self)->look),
                                   .control = self->job->control};
    size_t bytes = image_bytes(&frame->chroma), threads = (size_t)colouring.control.threads;
    colouring.control.threads = (int)divide_up(threads * bytes, bytes + image_bytes(&frame->image));
    colouring.control.user = NULL;
    if (!colouring.look)
        return FAIL_MEMORY(self->error);
    pthread_t thread;
    bool is_beside = threads > 1 && memory_is_ample(self) &&
                     pthread_create(&thread, NULL, smooth_on_thread, &colouring) == 0;
    ths_status status = smooth_luma(self);
    if (is_beside)
        pthread_join(thread, NULL);
    else if (status == THS_OK)
        smooth(&colouring);
    ths_free(colouring.look);
    return status != THS_OK || colouring.error.status == THS_OK
               ? status
               : FAIL(self->error, colouring.error.status, "%s", colouring.error.message);
}
