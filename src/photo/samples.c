#include "photo/samples.h"

#include "base/util.h"
#include "base/view.h"
#include "model/colour.h"

#include <math.h>
#include <string.h>

enum { SIDE = SAMPLE_SIDE, PIXELS = SIDE * SIDE, MOST_TILES = 1600, LEAST_KNOWN = 3 * PIXELS / 4 };

const double band_limits[BANDS + 1] = {0.1, 0.2, 0.3, 0.45, 0.65, 0.9, 1.5};

double block_frequency(int across, int down, int size)
{
    return hypot(across, down) / size;
}

double block_cosine(int frequency, int place, int size)
{
    return cos(PI * frequency * (place + 0.5) / size) * sqrt((frequency ? 2.0 : 1.0) / size);
}

struct sampler {
    ths_image colours, alpha;
    const ths_image *mask;
    float basis[SIDE][SIDE];
    int band[SIDE][SIDE]; /* BANDS for none */
    double band_sizes[BANDS + 1];
};

struct patch {
    float planes[MAX_CHANNELS][SIDE][SIDE];
    bool is_known[SIDE][SIDE];
    double known, clipped;
};

static void prepare(struct sampler *self)
{
    for (int v = 0; v < SIDE; v++)
        for (int u = 0; u < SIDE; u++) {
            int band = block_frequency(u, v, SIDE) < band_limits[0] ? BANDS : 0;
            while (band < BANDS && block_frequency(u, v, SIDE) >= band_limits[band + 1])
                band++;
            self->band[v][u] = band;
            self->band_sizes[band]++;
            self->basis[v][u] = (float)block_cosine(v, u, SIDE);
        }
}

static void read_part(const ths_image *image, size_t left, size_t y, double *row)
{
    ths_image part = view_resolved(image);
    part.data = (char *)part.data + (ptrdiff_t)left * part.pixel_stride;
    part.width = SIDE;
    view_read_row(&part, y % part.height, row);
}

static void forget_unweighted(const ths_image *weights, size_t left, size_t y, bool is_known[SIDE])
{
    double row[SIDE * MAX_CHANNELS];
    read_part(weights, left, y, row);
    for (int x = 0; x < SIDE; x++) {
        double sum = 0;
        for (int c = 0; c < weights->channels; c++)
            sum += row[x * weights->channels + c];
        is_known[x] &= sum > 0;
    }
}

static void read_patch(const struct sampler *self, size_t left, size_t top, struct patch *patch)
{
    int channels = self->colours.channels;
    patch->known = patch->clipped = 0;
    for (size_t y = 0; y < SIDE; y++) {
        double row[SIDE * MAX_CHANNELS];
        read_part(&self->colours, left, top + y, row);
        memset(patch->is_known[y], true, SIDE);
        for (int i = 0; i < SIDE * channels; i++) {
            patch->is_known[y][i / channels] &= fabs(row[i]) <= LARGEST_SAMPLE;
            patch->clipped += row[i] == 0 || row[i] == 1;
        }
        if (self->alpha.data)
            forget_unweighted(&self->alpha, left, top + y, patch->is_known[y]);
        if (self->mask)
            forget_unweighted(self->mask, left, top + y, patch->is_known[y]);
        for (int x = 0; x < SIDE; x++) {
            patch->known += patch->is_known[y][x];
            for (int c = 0; c < channels; c++)
                patch->planes[c][y][x] = patch->is_known[y][x] ? (float)row[x * channels + c] : 0;
        }
    }
}

/* Gives the mean. Unknown pixels become 0, which is that mean. */
static double centre(const struct patch *patch, float plane[SIDE][SIDE])
{
    double sum = 0;
    for (int i = 0; i < PIXELS; i++)
        sum += plane[i / SIDE][i % SIDE];
    for (int i = 0; i < PIXELS; i++)
        plane[i / SIDE][i % SIDE] -= patch->is_known[i / SIDE][i % SIDE] ? (float)(sum / patch->known) : 0;
    return sum / patch->known;
}

/* Down the columns, and transposed. */
static void transform_once(const struct sampler *self, float in[SIDE][SIDE], float out[SIDE][SIDE])
{
    for (int k = 0; k < SIDE; k++) {
        float sums[SIDE] = {0};
        for (int y = 0; y < SIDE; y++)
            for (int x = 0; x < SIDE; x++)
                sums[x] += self->basis[k][y] * in[y][x];
        for (int x = 0; x < SIDE; x++)
            out[x][k] = sums[x];
    }
}

static void add_power(const struct sampler *self, float plane[SIDE][SIDE], double share, double power[BANDS])
{
    float half[SIDE][SIDE], coefficients[SIDE][SIDE];
    double sums[BANDS + 1] = {0};
    transform_once(self, plane, half);
    transform_once(self, half, coefficients);
    for (int i = 0; i < PIXELS; i++)
        sums[self->band[i / SIDE][i % SIDE]] += square(coefficients[i / SIDE][i % SIDE]);
    for (int band = 0; band < BANDS; band++)
        power[band] += share * sums[band] / self->band_sizes[band];
}

static double evenness_of(float plane[SIDE][SIDE])
{
    double sizes = 0, squares = 0;
    for (int line = 0; line < SIDE; line++)
        for (int i = 1; i < SIDE; i++) {
            double across = plane[line][i] - plane[line][i - 1], down = plane[i][line] - plane[i - 1][line];
            sizes += fabs(across) + fabs(down);
            squares += square(across) + square(down);
        }
    return squares > 0 ? square(sizes) / (2 * SIDE * (SIDE - 1) * squares) : 0;
}

static struct sample_tile describe(const struct sampler *self, struct patch *patch)
{
    int channels = self->colours.channels;
    struct sample_tile tile = {.clipped = patch->clipped / (PIXELS * channels)};
    for (int c = 0; c < channels; c++)
        tile.level += centre(patch, patch->planes[c]) / channels;
    if (channels == 3)
        rgb_to_opponents(patch->planes[0][0], patch->planes[1][0], patch->planes[2][0], PIXELS);
    for (int c = 0; c < channels; c++) {
        enum part part = channels == 3 && c > 0 ? PART_COLOUR : PART_BRIGHTNESS;
        int sharing = channels == 3 ? 1 + (part == PART_COLOUR) : channels;
        add_power(self, patch->planes[c], PIXELS / patch->known / sharing, tile.power[part]);
    }
    tile.evenness = evenness_of(patch->planes[0]);
    return tile;
}

/* A small picture's tiles overlap. They start off the grid of a JPEG's blocks as often as on it. */
ths_status tiles_sample(const ths_image *image, const ths_image *mask, struct list *tiles, ths_error *error)
{
    struct sampler self = {.colours = view_channels(image, 0, MIN(image->channels, MAX_CHANNELS)),
                           .mask = mask};
    if (image->has_alpha)
        self.alpha = view_alpha(image);
    prepare(&self);
    double area = (double)image->width * (double)image->height;
    size_t step = (size_t)fmax(SIDE / 2.0, ceil(sqrt(area / MOST_TILES))) | 1;
    for (size_t top = 0; top + SIDE <= image->height; top += step)
        for (size_t left = 0; left + SIDE <= image->width; left += step) {
            struct patch patch;
            read_patch(&self, left, top, &patch);
            if (patch.known < LEAST_KNOWN)
                continue;
            struct sample_tile tile = describe(&self, &patch);
            if (isfinite(tile.power[PART_BRIGHTNESS][0]) && !list_append(tiles, &tile, 1, sizeof tile))
                return FAIL_MEMORY(error);
        }
    return THS_OK;
}
