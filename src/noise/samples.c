#include "noise/samples.h"

#include "base/util.h"
#include "base/view.h"
#include "model/colour.h"

#include <math.h>
#include <string.h>

enum { SIDE = SAMPLE_SIDE, PIXELS = SIDE * SIDE, LEAST_KNOWN = 3 * PIXELS / 4 };

/* USUAL_TILES places are tried, or FRAME_TILES in a frame, and more if they give under ENOUGH_TILES tiles.
 * The constants in this file were set by judgement; more tiles give a steadier estimate, and take longer. */
enum {
    USUAL_TILES = 1000,
    FRAME_TILES = 250,
    ENOUGH_TILES = 100,
    LEAST_STEP = SIDE / 2 + 1,
    MOST_PLACES = 64 * USUAL_TILES
};

/* Clipping a share p of Gaussian noise leaves about (1 - p)^CLIPPING_POWER of its variance. A tile with p
 * over MOST_CLIPPED is dropped. */
#define MOST_CLIPPED 0.45
#define CLIPPING_POWER 1.6

/* A sample is hot if it differs from its neighbours by this many times the tile's mean difference. */
#define HOT 9

const struct frequency_band bands[BANDS] = {{0.1, 0.2, 0.167, 9},   {0.2, 0.3, 0.255, 9},
                                            {0.3, 0.45, 0.379, 26}, {0.45, 0.65, 0.559, 48},
                                            {0.65, 0.9, 0.788, 83}, {0.9, 1.5, 1.044, 77}};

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
    int band[SIDE][SIDE]; /* A coefficient outside all bands has the entry BANDS. */
};

struct tile_pixels {
    float planes[MAX_CHANNELS][SIDE][SIDE];
    bool is_known[SIDE][SIDE];
    double known, clipped; /* These are the number of known pixels, and the share of clipped samples. */
};

static void prepare(struct sampler *self)
{
    for (int v = 0; v < SIDE; v++)
        for (int u = 0; u < SIDE; u++) {
            int band = block_frequency(u, v, SIDE) < bands[0].from ? BANDS : 0;
            while (band < BANDS && block_frequency(u, v, SIDE) >= bands[band].to)
                band++;
            self->band[v][u] = band;
            self->basis[v][u] = (float)block_cosine(v, u, SIDE);
        }
}

static void read_part(const ths_image *image, size_t left, size_t y, double *row)
{
    ths_image part = view_columns(image, left, SIDE);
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

static void read_tile(const struct sampler *self, size_t left, size_t top, struct tile_pixels *patch)
{
    int channels = self->colours.channels;
    patch->known = 0;
    for (size_t y = 0; y < SIDE; y++) {
        double row[SIDE * MAX_CHANNELS];
        read_part(&self->colours, left, top + y, row);
        memset(patch->is_known[y], true, SIDE);
        for (int i = 0; i < SIDE * channels; i++)
            patch->is_known[y][i / channels] &= fabs(row[i]) <= LARGEST_SAMPLE;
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

/* Zeros are not clipped if all other samples are under ten times the least: those are photon counts. */
static double clipped_share(const struct tile_pixels *patch, int channels)
{
    int black = 0, white = 0;
    float least_above = INFINITY, greatest = 0;
    for (int c = 0; c < channels; c++)
        for (int i = 0; i < PIXELS; i++) {
            float value = patch->planes[c][i / SIDE][i % SIDE];
            black += (value == 0) & patch->is_known[i / SIDE][i % SIDE];
            white += value == 1;
            least_above = value > 0 ? MIN(least_above, value) : least_above;
            greatest = MAX(greatest, value);
        }
    bool are_counts = greatest < 10 * least_above;
    return (are_counts && black ? 0.0 : black + white) / (PIXELS * channels);
}

/* Noise leaves no line of one value, but a border, a caption or a mask does. */
static bool has_drawn_lines(float plane[SIDE][SIDE])
{
    int even_lines = 0;
    for (int line = 0; line < SIDE; line++) {
        bool across = true, down = true;
        for (int i = 1; i < SIDE; i++) {
            across &= plane[line][i] == plane[line][0];
            down &= plane[i][line] == plane[0][line];
        }
        even_lines += across + down;
    }
    return even_lines > 1;
}

/* Fills unknown pixels with their known neighbours' mean. The tile's mean would make a speck of each one
 * beside an edge. */
static void fill_unknown(const struct tile_pixels *patch, float plane[SIDE][SIDE])
{
    for (int i = 0; i < PIXELS; i++) {
        int y = i / SIDE, x = i % SIDE;
        float sum = 0, count = 0;
        if (patch->is_known[y][x])
            continue;
        for (int v = MAX(y - 1, 0); v < MIN(y + 2, SIDE); v++)
            for (int u = MAX(x - 1, 0); u < MIN(x + 2, SIDE); u++) {
                sum += patch->is_known[v][u] ? plane[v][u] : 0;
                count += patch->is_known[v][u] ? 1.0F : 0.0F;
            }
        plane[y][x] = count > 0 ? sum / count : 0;
    }
}

/* One hot pixel would have more power than the noise of a whole tile. */
static void mend_hot_pixels(float plane[SIDE][SIDE])
{
    float excess[SIDE][SIDE], mean = 0;
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++) {
            float around = plane[y][x ? x - 1 : 1] + plane[y][x + 1 < SIDE ? x + 1 : x - 1] +
                           plane[y ? y - 1 : 1][x] + plane[y + 1 < SIDE ? y + 1 : y - 1][x];
            excess[y][x] = plane[y][x] - around / 4;
            mean += fabsf(excess[y][x]) / PIXELS;
        }
    float least = HOT * mean;
    for (int i = 0; i < PIXELS; i++) /* A hot pixel's neighbours show up to half its excess, and must stay. */
        least = MAX(least, 0.6F * fabsf(excess[i / SIDE][i % SIDE]));
    for (int i = 0; i < PIXELS; i++)
        if (fabsf(excess[i / SIDE][i % SIDE]) > least)
            plane[i / SIDE][i % SIDE] -= excess[i / SIDE][i % SIDE];
}

/* Subtracts the mean of the known pixels, and returns it. Unknown pixels stay 0. */
static double centre(const struct tile_pixels *patch, float plane[SIDE][SIDE])
{
    double sum = 0;
    for (int i = 0; i < PIXELS; i++)
        sum += plane[i / SIDE][i % SIDE];
    for (int i = 0; i < PIXELS; i++)
        plane[i / SIDE][i % SIDE] -= patch->is_known[i / SIDE][i % SIDE] ? (float)(sum / patch->known) : 0;
    return sum / patch->known;
}

/* Transforms down the columns, and transposes the result. */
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
        power[band] += share * sums[band] / bands[band].size;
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

static struct sample_tile describe(const struct sampler *self, struct tile_pixels *patch)
{
    int channels = self->colours.channels;
    struct sample_tile tile = {0};
    double restoring = PIXELS / patch->known / pow(1 - patch->clipped, CLIPPING_POWER);
    for (int c = 0; c < channels; c++) {
        tile.level += centre(patch, patch->planes[c]) / channels;
        if (patch->known < PIXELS)
            fill_unknown(patch, patch->planes[c]);
        mend_hot_pixels(patch->planes[c]);
    }
    if (channels == 3)
        rgb_to_opponents(patch->planes[0][0], patch->planes[1][0], patch->planes[2][0], PIXELS);
    for (int c = 0; c < channels; c++) {
        enum part part = channels == 3 && c > 0 ? PART_COLOUR : PART_BRIGHTNESS;
        int sharing = channels == 3 ? 1 + (part == PART_COLOUR) : channels;
        add_power(self, patch->planes[c], restoring / sharing, tile.power[part]);
    }
    tile.evenness = evenness_of(patch->planes[0]);
    return tile;
}

/* Looks at one row only, which spares reading the tiles of an empty background. */
static bool seems_blank(const struct sampler *self, size_t left, size_t top)
{
    double row[SIDE * MAX_CHANNELS];
    int channels = self->colours.channels;
    read_part(&self->colours, left, top + SIDE / 2, row);
    for (int i = channels; i < SIDE * channels; i++)
        if (fabs(row[i] - row[i - channels]) > 0)
            return false;
    return true;
}

static bool sample_grid(const struct sampler *self, size_t step, bool wants_noise, struct list *tiles)
{
    tiles->count = 0;
    for (size_t top = 0; top + SIDE <= self->colours.height; top += step)
        for (size_t left = 0; left + SIDE <= self->colours.width; left += step) {
            struct tile_pixels patch;
            if (wants_noise && seems_blank(self, left, top))
                continue;
            read_tile(self, left, top, &patch);
            patch.clipped = wants_noise ? clipped_share(&patch, self->colours.channels) : 0;
            bool is_drawn = wants_noise && has_drawn_lines(patch.planes[0]);
            if (patch.known < LEAST_KNOWN || patch.clipped > MOST_CLIPPED || is_drawn)
                continue;
            struct sample_tile tile = describe(self, &patch);
            if (isfinite(tile.power[PART_BRIGHTNESS][0]) && !list_append(tiles, &tile, 1, sizeof tile))
                return false;
        }
    return true;
}

/* A small picture's tiles overlap. The step is odd, so that the tiles do not keep to the grid of a JPEG's
 * blocks. */
ths_status tiles_sample(const ths_image *image, const ths_image *mask, enum purpose purpose,
                        struct list *tiles, ths_error *error)
{
    struct sampler self = {.colours = view_channels(image, 0, MIN(image->channels, MAX_CHANNELS)),
                           .mask = mask};
    if (image->has_alpha)
        self.alpha = view_alpha(image);
    prepare(&self);
    double area = (double)image->width * (double)image->height;
    for (size_t places = purpose == FOR_NOISE_OF_FRAME ? FRAME_TILES : USUAL_TILES; places <= MOST_PLACES;
         places *= 4) {
        size_t step = MAX(LEAST_STEP, (size_t)ceil(sqrt(area / (double)places))) | 1;
        if (!sample_grid(&self, step, purpose != FOR_PICTURE, tiles))
            return FAIL_MEMORY(error);
        if (tiles->count >= ENOUGH_TILES || step == LEAST_STEP)
            break;
    }
    return THS_OK;
}
