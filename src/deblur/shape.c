#include "deblur/shape.h"

#include "base/alloc.h"

#include <math.h>

/* A value under LEAST_VALUE of the largest is dropped, and so is an island with under LEAST_ISLAND of the
 * sum. Both shares come from a trial on the shakes of Levin et al. (2009). */
#define LEAST_VALUE 0.05
#define LEAST_ISLAND 0.05

struct psf_point {
    double x, y;
};

/* Lists the 8-connected island of `start`, and marks its values as seen by negating them. Returns their
 * number. */
static size_t flood(struct psf *psf, size_t start, size_t *members)
{
    size_t width = psf->size.width, count = 1;
    members[0] = start;
    psf->values[start] *= -1;
    for (size_t next = 0; next < count; next++)
        for (size_t neighbour = 0; neighbour < 9; neighbour++) {
            size_t x = members[next] % width + neighbour % 3 - 1,
                   y = members[next] / width + neighbour / 3 - 1;
            if (x < width && y < psf->size.height && psf->values[y * width + x] > 0) {
                members[count++] = y * width + x;
                psf->values[y * width + x] *= -1;
            }
        }
    return count;
}

static void drop_islands(struct psf *psf, size_t *members)
{
    for (size_t start = 0; start < extent_size(psf->size); start++) {
        size_t count = psf->values[start] > 0 ? flood(psf, start, members) : 0;
        double mass = 0;
        for (size_t i = 0; i < count; i++)
            mass -= psf->values[members[i]];
        for (size_t i = 0; mass < LEAST_ISLAND && i < count; i++)
            psf->values[members[i]] = 0;
    }
    for (size_t i = 0; i < extent_size(psf->size); i++)
        psf->values[i] = fabsf(psf->values[i]);
}

/* If no value is left, the PSF becomes a point. */
ths_status shape_clean(struct psf *psf, ths_error *error)
{
    size_t count = extent_size(psf->size), *members = alloc_zeroed(count, sizeof *members);
    if (!members)
        return FAIL_MEMORY(error);
    float largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = fmaxf(largest, psf->values[i]);
    for (size_t i = 0; i < count; i++)
        psf->values[i] = psf->values[i] >= LEAST_VALUE * largest ? psf->values[i] : 0;
    psf_normalise(psf);
    drop_islands(psf, members);
    if (psf_normalise(psf) == 0)
        psf->values[count / 2] = 1;
    alloc_free(members);
    return THS_OK;
}

static struct psf_point centre_of_mass(const struct psf *psf)
{
    struct psf_point centre = {0, 0};
    for (size_t y = 0; y < psf->size.height; y++)
        for (size_t x = 0; x < psf->size.width; x++) {
            centre.x += (double)x * psf->values[y * psf->size.width + x];
            centre.y += (double)y * psf->values[y * psf->size.width + x];
        }
    return centre;
}

static double value_at(const struct psf *psf, double x, double y)
{
    bool is_inside = x >= 0 && y >= 0 && x < (double)psf->size.width && y < (double)psf->size.height;
    return is_inside ? psf->values[(size_t)y * psf->size.width + (size_t)x] : 0;
}

static double interpolated(const struct psf *psf, struct psf_point at)
{
    double x = floor(at.x), y = floor(at.y), right = at.x - x, down = at.y - y;
    double upper = (1 - right) * value_at(psf, x, y) + right * value_at(psf, x + 1, y);
    double lower = (1 - right) * value_at(psf, x, y + 1) + right * value_at(psf, x + 1, y + 1);
    return (1 - down) * upper + down * lower;
}

static ths_status resample(struct psf *psf, struct psf_point centre, double factor, struct grid_extent size,
                           ths_error *error)
{
    struct psf made = {0};
    TRY(psf_blank(&made, size, psf->kind, error));
    struct psf_point middle = {((double)size.width - 1) / 2, ((double)size.height - 1) / 2};
    for (size_t y = 0; y < size.height; y++)
        for (size_t x = 0; x < size.width; x++) {
            struct psf_point at = {centre.x + ((double)x - middle.x) / factor,
                                   centre.y + ((double)y - middle.y) / factor};
            made.values[y * size.width + x] = (float)interpolated(psf, at);
        }
    psf_normalise(&made);
    psf_free(psf);
    *psf = made;
    return THS_OK;
}

ths_status shape_enlarge(struct psf *psf, double factor, size_t side, ths_error *error)
{
    return resample(psf, centre_of_mass(psf), factor, (struct grid_extent){side, side, 1}, error);
}

ths_status shape_trim(struct psf *psf, ths_error *error)
{
    struct psf_point centre = centre_of_mass(psf), reach = {0, 0};
    centre = (struct psf_point){round(centre.x), round(centre.y)};
    for (size_t y = 0; y < psf->size.height; y++)
        for (size_t x = 0; x < psf->size.width; x++)
            if (psf->values[y * psf->size.width + x] > 0)
                reach = (struct psf_point){fmax(reach.x, fabs((double)x - centre.x)),
                                           fmax(reach.y, fabs((double)y - centre.y))};
    return resample(psf, centre, 1, (struct grid_extent){2 * (size_t)reach.x + 1, 2 * (size_t)reach.y + 1, 1},
                    error);
}
