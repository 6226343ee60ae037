#include "deblur/patch.h"

#include "base/util.h"
#include "deblur/padding.h"

#include <math.h>

void *patch_take(struct fourier_patch *self)
{
    return arena_take(&self->arena, fourier_bins(&self->fourier), sizeof(struct fourier_bin));
}

static float roughness_along(size_t frequency, size_t length)
{
    return (float)(2 - 2 * cos(2 * PI * (double)frequency / (double)length));
}

/* The first column holds the rows' term alone, and the other columns add theirs to it. */
static void fill_roughness(const struct fourier *fourier, float *roughness)
{
    for (size_t row = 0; row < fourier->rows; row++)
        roughness[row] = roughness_along(row, fourier->rows);
    for (size_t column = 1; column < fourier->columns; column++) {
        float across = roughness_along(column, fourier->grid.width);
        for (size_t row = 0; row < fourier->rows; row++)
            roughness[column * fourier->rows + row] = across + roughness[row];
    }
}

ths_status patch_init(struct fourier_patch *self, const struct raster *grey, size_t room, struct job *job)
{
    self->frame = (struct grid_extent){grey->width, grey->height, 1};
    TRY(fourier_init(&self->fourier, (struct grid_extent){grey->width + room, grey->height + room, 1}, job));
    self->samples = patch_take(self);
    self->work = patch_take(self);
    self->spectrum = patch_take(self);
    self->transfer = patch_take(self);
    self->roughness = patch_take(self);
    if (self->arena.failed)
        return FAIL_MEMORY(job->error);
    pad_smoothly(grey->data, self->frame, self->samples, self->fourier.grid);
    fourier_forward(&self->fourier, self->samples, self->spectrum);
    fill_roughness(&self->fourier, self->roughness);
    return THS_OK;
}

void patch_free(struct fourier_patch *self)
{
    fourier_free(&self->fourier);
    arena_free(&self->arena);
}

void patch_set_blur(struct fourier_patch *self, const struct psf *psf)
{
    psf_spread(psf, self->fourier.grid, self->work);
    fourier_forward(&self->fourier, self->work, self->transfer);
}
