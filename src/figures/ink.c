/* The constants were chosen on half of 22 pages from the DIBCO contests. Darkness runs from 0 to 1. */
#include "base/util.h"
#include "figures/figures.h"
#include "figures/parts.h"

#include <math.h>
#include <string.h>

/* These blurs, in pixels, are applied to the writing, and to the picture that the paper is taken from. */
#define FIRST_BLUR 0.6
#define PAPER_BLUR 1.5

/* The first guess at the paper is a closing whose reach is WIDEST_SHARE of the longer side, and at least
 * LEAST_WIDEST pixels. */
#define WIDEST_SHARE 0.1
#define LEAST_WIDEST 20

/* The paper's closing, and a stroke's own peak, reach this many widths of a stroke. */
#define PAPER_REACH 1.6
#define PEAK_REACH 0.8
#define LEAST_WIDTH 4 /* A stroke is at least this many pixels wide. */

/* What is darker than this share of the first guess is solid ink, however wide. */
#define SOLID 0.5F

/* Ink ends at EDGE_SHARE of its own darkness, or at FAINTEST of the typical darkness if that is more. */
#define EDGE_SHARE 0.4F
#define FAINTEST 0.35

/* Somewhere a part must reach DARKEST_PLACE of the typical darkness, or else the darkness SURELY_INK. */
#define DARKEST_PLACE 0.85
#define SURELY_INK 0.6

/* The typical darkness counts as at least this, so that a blank page stays blank. */
#define LEAST_DARKNESS 0.1

/* A closing or a dilation is then blurred by this share of its reach, which hides its square window. */
#define BLUR_IN_REACHES 0.4

/* Turns the brightness into the paper, by a closing. */
static ths_status close_over(const struct figures *self, float *paper, double reach)
{
    TRY(grid_blur(&self->grid, paper, PAPER_BLUR));
    TRY(grid_dilate(&self->grid, paper, reach));
    TRY(grid_erode(&self->grid, paper, reach));
    return grid_blur(&self->grid, paper, BLUR_IN_REACHES * reach);
}

static float darkness_of(float brightness, float paper)
{
    float darkness = 1 - brightness / MAX(paper, 1e-6F);
    return CLAMP(darkness, 0, 1);
}

/* Gives the width of a stroke: twice the ink's area over the length of its outline, by a first guess at the
 * paper. */
static ths_status measure_width(const struct figures *self, const float *paper, double *width)
{
    float *darkness = self->planes[1];
    size_t size = grid_size(&self->grid), row = self->grid.sides[AXIS_X], area = 0, crossings = 1;
    struct histogram histogram;
    for (size_t i = 0; i < size; i++)
        darkness[i] = darkness_of(self->planes[0][i], paper[i]);
    TRY(histogram_take(&histogram, &self->grid, darkness, false));
    float threshold = (float)histogram.threshold;
    for (size_t i = 0; i + row < size; i++) {
        bool is_ink = darkness[i] > threshold;
        area += is_ink;
        crossings +=
            (size_t)(is_ink != (darkness[i + 1] > threshold)) + (is_ink != (darkness[i + row] > threshold));
    }
    *width = fmax(2 * (double)area / (PI / 4 * (double)crossings), LEAST_WIDTH);
    return THS_OK;
}

/* Turns the first plane into the darkness. */
static ths_status divide_by_paper(const struct figures *self, double *width)
{
    const struct voxel_grid *grid = &self->grid;
    float *brightness = self->planes[0], *paper = self->planes[1], *guess = self->planes[2], solid = SOLID;
    size_t size = grid_size(grid);
    double widest = fmax(WIDEST_SHARE * (double)MAX(grid->sides[AXIS_X], grid->sides[AXIS_Y]), LEAST_WIDEST);
    TRY(close_over(self, memcpy(guess, brightness, size * sizeof *guess), widest));
    TRY(measure_width(self, guess, width));
    TRY(close_over(self, memcpy(paper, brightness, size * sizeof *paper), PAPER_REACH * *width));
    for (size_t i = 0; i < size; i++)
        brightness[i] = darkness_of(brightness[i], MAX(paper[i], solid * guess[i]));
    return THS_OK;
}

ths_status ink_find(struct figures *self)
{
    const struct voxel_grid *grid = &self->grid;
    float *darkness = self->planes[0], *covers = self->planes[1];
    size_t size = grid_size(grid);
    struct histogram histogram;
    double width;
    TRY(grid_blur(grid, darkness, fmax(FIRST_BLUR, self->blur)));
    TRY(divide_by_paper(self, &width));
    TRY(histogram_take(&histogram, grid, darkness, false));
    double typical =
        fmax(histogram.mean_above - histogram.median_below, LEAST_DARKNESS) * sqrt(self->strictness);
    float of_paper = (float)histogram.median_below, faintest = (float)(FAINTEST * typical);
    for (size_t i = 0; i < size; i++)
        covers[i] = darkness[i] -= of_paper;
    TRY(grid_dilate(grid, covers, PEAK_REACH * width));
    TRY(grid_blur(grid, covers, PEAK_REACH * width * BLUR_IN_REACHES));
    for (size_t i = 0; i < size; i++)
        covers[i] = darkness[i] / (2 * MAX(EDGE_SHARE * covers[i], faintest));
    TRY(parts_above(self->partition, covers, 0.5, grid->job->error));
    TRY(parts_keep(self->partition, darkness, fmin(DARKEST_PLACE * typical, SURELY_INK), grid->job->error));
    TRY(parts_keep(self->partition, NULL, (double)self->min_area, grid->job->error));
    for (size_t i = 0; i < size; i++)
        darkness[i] = !self->partition->labels[i] && covers[i] > 0.5F ? 0 : CLAMP(covers[i], 0, 1);
    return THS_OK;
}
