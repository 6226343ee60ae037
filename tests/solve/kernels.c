/* Every build of the kernels that this machine can run, against plain loops. */
#include "solve/kernels.h"
#include "solve/multigrid/blocks.h"
#include "support/dense.h"

#include <criterion/criterion.h>

enum { HEIGHT = 5 };

struct fixture {
    struct field field;
    ths_image x, b, w;
    struct cell_list all;
    double tolerance;
};

static void open_fixture(struct fixture *self, struct field_shape shape, enum simd simd)
{
    self->b = drawing(shape.width, HEIGHT, shape.channels, 0.05, 1);
    self->x = drawing(shape.width, HEIGHT, shape.channels, 0.04, 2);
    self->w = drawing(shape.width, HEIGHT, 1, 0, 3);
    self->tolerance = shape.wide ? 1e-12 : 2e-5;
    cr_assert_eq(field_init(&self->field, shape, (struct model){0.05, 20}, NULL), THS_OK);
    self->field.kernels = kernels_for(simd, shape.wide);
    field_put_plane(&self->field, PLANE_B, self->b.data);
    field_put_plane(&self->field, PLANE_X, self->x.data);
    if (shape.weighted)
        field_put_plane(&self->field, PLANE_W, self->w.data);
    field_get_plane(&self->field, PLANE_W, self->w.data);

    self->all = tiles_list(&self->field.all_tiles, 0);
    for (size_t y = 0; y < HEIGHT; y++)
        self->field.kernels->threshold(&self->field, y, self->all, 0.05, NULL);
}

static void on_every_build(void (*check)(struct fixture *self, enum simd simd))
{
    static const size_t widths[] = {1, 2, 15, 31, 32, 33, 64, 97};
    for (enum simd simd = SIMD_PORTABLE; simd <= cpu_simd(); simd++)
        for (size_t i = 0; i < 16 * COUNT(widths); i++) {
            struct fixture self;
            struct field_shape shape = {widths[i / 16], HEIGHT, 1 + (int)(i % 4), .weighted = i & 4,
                                        .wide = i & 8};
            open_fixture(&self, shape, simd);
            check(&self, simd);
            field_free(&self.field);
        }
}

static double plain_residual(const struct fixture *self, size_t at, double *diagonal)
{
    size_t width = self->x.width, channels = (size_t)self->x.channels, pixel = at / channels,
           x = pixel % width, y = pixel / width;
    const double *value = (const double *)self->x.data + at;
    const bool open[] = {
        x > 0 && field_is_open(&self->field, x - 1, y, RIGHT), field_is_open(&self->field, x, y, RIGHT),
        y > 0 && field_is_open(&self->field, x, y - 1, DOWN), field_is_open(&self->field, x, y, DOWN)};
    const ptrdiff_t ways[] = {-1, 1, -(ptrdiff_t)width, (ptrdiff_t)width};
    *diagonal = image_get(&self->w, pixel);
    double residual = *diagonal * (image_get(&self->b, at) - *value);
    for (int i = 0; i < 4; i++)
        if (open[i]) {
            residual += 40 * (value[ways[i] * (ptrdiff_t)channels] - *value);
            *diagonal += 40;
        }
    return residual;
}

enum { MOST_WIDTH = 97, PITCH = 100, UNTOUCHED = 77 };

static void check_bytes(struct fixture *self, enum simd simd)
{
    size_t length = self->x.width * (size_t)self->x.channels;
    uint8_t bytes[MAX_CHANNELS * MOST_WIDTH + 1];
    double row[MAX_CHANNELS * MOST_WIDTH];
    for (size_t y = 0; y < HEIGHT; y++) {
        bytes[length] = UNTOUCHED;
        field_get_bytes(&self->field, y, bytes);
        field_put_bytes(&self->field, y, bytes);
        field_get_row(&self->field, PLANE_B, y, row);
        cr_assert_eq(bytes[length], UNTOUCHED);
        for (size_t i = 0; i < length; i++) {
            double level = 255 * CLAMP(image_get(&self->x, y * length + i), 0, 1);
            cr_assert_leq(fabs(bytes[i] - level), 0.5001, "%s", simd_name(simd));
            cr_assert_float_eq(row[i], bytes[i] / 255.0, self->field.shape.wide ? 1e-15 : 1e-9);
        }
    }
}

Test(kernels, rows_of_bytes)
{
    on_every_build(check_bytes);
}

/* Reads row 1 of a plane as floats, and puts its half into row 2. */
static void check_floats_of(struct fixture *self, enum plane plane, const ths_image *values)
{
    size_t width = values->width, channels = (size_t)values->channels;
    float floats[MAX_CHANNELS * PITCH];
    double row[MAX_CHANNELS * MOST_WIDTH];
    for (size_t i = 0; i < COUNT(floats); i++)
        floats[i] = UNTOUCHED;
    field_get_floats(&self->field, plane, 1, floats, PITCH);
    for (size_t i = 0; i < channels * PITCH; i++) {
        size_t x = i % PITCH;
        double expected = x < width ? image_get(values, (width + x) * channels + i / PITCH) : UNTOUCHED;
        cr_assert_float_eq(floats[i], expected, 1e-7);
        floats[i] /= 2;
    }
    field_put_floats(&self->field, plane, 2, floats, PITCH);
    field_get_row(&self->field, plane, 2, row);
    for (size_t i = 0; i < width * channels; i++)
        cr_assert_float_eq(row[i], image_get(values, width * channels + i) / 2, 1e-7);
}

static void check_floats(struct fixture *self, enum simd simd)
{
    (void)simd;
    check_floats_of(self, PLANE_X, &self->x);
    if (self->field.shape.weighted)
        check_floats_of(self, PLANE_W, &self->w);
}

Test(kernels, rows_of_floats)
{
    on_every_build(check_floats);
}

static void check_filling(struct fixture *self, enum simd simd)
{
    struct field *field = &self->field;
    size_t width = self->x.width, channels = (size_t)self->x.channels;
    double weights[MOST_WIDTH] = {0}, before[MAX_CHANNELS * MOST_WIDTH];
    double b[MAX_CHANNELS * MOST_WIDTH];
    float guesses[MAX_CHANNELS * PITCH];
    if (!field->shape.weighted)
        return;
    for (size_t i = 0; i < COUNT(guesses); i++)
        guesses[i] = (float)i / 512;
    for (size_t i = 0; i < width; i++)
        weights[i] = i % 3 ? 0.5 : 0;
    field->least_weight = 0.125;
    field_put_row(field, PLANE_W, 0, weights);
    field_get_row(field, PLANE_B, 0, before);
    field_fill_row(field, 0, guesses, PITCH);
    field_get_row(field, PLANE_W, 0, weights);
    field_get_row(field, PLANE_B, 0, b);
    for (size_t i = 0; i < width; i++) {
        cr_assert_eq(weights[i], i % 3 ? 0.5 : 0.125, "%s", simd_name(simd));
        for (size_t c = 0, at = i * channels; c < channels; c++, at++)
            cr_assert(b[at] == (i % 3 ? before[at] : guesses[c * PITCH + i]));
    }
}

Test(kernels, filling_keeps_known_pixels_exactly)
{
    on_every_build(check_filling);
}

static void check_links(struct fixture *self, enum simd simd)
{
    size_t width = self->x.width, pixels = width * HEIGHT;
    double energies[4] = {0}, plain = plain_energy(&self->x, &self->x, 0.05, 20);
    for (size_t y = 0; y < HEIGHT; y++)
        for (size_t x = 0; x < width; x++)
            for (enum direction way = RIGHT; way <= DOWN; way++)
                cr_assert_eq(field_is_open(&self->field, x, y, way),
                             link_size(&self->x, way * pixels + y * width + x) <= 0.05, "%s",
                             simd_name(simd));
    for (size_t i = 0; i < sample_count(&self->x); i++)
        plain += 10 * image_get(&self->w, i / self->x.channels) *
                 square(image_get(&self->x, i) - image_get(&self->b, i)) / self->x.channels;
    for (size_t y = 0; y < HEIGHT; y++)
        self->field.kernels->energy(&self->field, y, self->all,
                                    (struct index_range){0, self->field.shape.width}, energies);
    cr_assert_float_eq((energies[0] + energies[1] + energies[2] + energies[3]) / plain, 1, self->tolerance);
}

Test(kernels, threshold_and_energy)
{
    on_every_build(check_links);
}

static void check_relax(struct fixture *self, enum simd simd)
{
    static const float factors[] = {1.5F, 1, 1.25F};
    size_t channels = (size_t)self->x.channels, width = self->x.width;
    for (size_t pass = 0; pass < 2 * (size_t)HEIGHT; pass++) {
        struct half_sweep half = {pass / 2, (int)(pass % 2), self->all, factors[pass % 3],
                                  pass > 5 ? 0.5 : 0};
        self->field.kernels->relax(&self->field, half);
        for (size_t pixel = half.y * width + pass % 2; pixel < (half.y + 1) * width; pixel += 2)
            for (size_t at = pixel * channels; at < (pixel + 1) * channels; at++) {
                double diagonal, residual = plain_residual(self, at, &diagonal);
                double slack = half.slack * image_get(&self->w, pixel);
                double excess = residual - CLAMP(residual, -slack, slack);
                image_put(&self->x, at, image_get(&self->x, at) + half.factor * excess / diagonal);
            }
    }
    ths_image got = blank_like(&self->x);
    field_get_plane(&self->field, PLANE_X, got.data);
    cr_assert_leq(largest_difference(&got, &self->x), self->tolerance, "%s", simd_name(simd));
}

Test(kernels, relax)
{
    on_every_build(check_relax);
}

static void check_measure(struct fixture *self, enum simd simd)
{
    size_t channels = (size_t)self->x.channels;
    double largest[4] = {0}, diagonal;
    float measured[4], left_early[4];
    for (size_t at = 0; at < sample_count(&self->x); at++) {
        size_t cell = at / channels % self->x.width / CELL;
        largest[cell] = fmax(largest[cell],
                             fabs(plain_residual(self, at, &diagonal)) / image_get(&self->w, at / channels));
    }
    self->field.kernels->measure(&self->field, 0, self->all, INFINITY, measured);
    self->field.kernels->measure(&self->field, 0, self->all, largest[0] / 2, left_early);
    for (size_t cell = 0; cell < self->field.cells; cell++)
        cr_assert_float_eq(measured[cell], largest[cell], 1e-4 * largest[cell], "%s", simd_name(simd));
    cr_assert(left_early[0] > largest[0] / 2 && left_early[0] <= measured[0]);
}

Test(kernels, measure)
{
    on_every_build(check_measure);
}

static void check_misfits(struct fixture *self, enum simd simd)
{
    size_t channels = (size_t)self->x.channels, width = self->x.width;
    for (size_t y = 0; y < HEIGHT; y++) {
        uint32_t bits[4];
        self->field.kernels->find_misfits(&self->field, y, 0.002, bits);
        for (size_t x = 0; x < self->field.cells * CELL; x++) {
            double misfit = 0;
            for (size_t c = 0, at = (y * width + x) * channels; x < width && c < channels; c++, at++)
                misfit += image_get(&self->w, y * width + x) *
                          square(image_get(&self->x, at) - image_get(&self->b, at));
            cr_assert_eq(bits[x / CELL] >> x % CELL & 1, misfit / (double)channels > 0.002, "%s",
                         simd_name(simd));
        }
    }
}

Test(kernels, misfits)
{
    on_every_build(check_misfits);
}

/* Checks what was gathered into a node, and adds its value to the fixture's x. */
static void check_node(struct fixture *self, const struct graph *graph, size_t row, size_t i,
                       ths_image *moved)
{
    size_t channels = (size_t)self->x.channels;
    double mass = 0, sums[MAX_CHANNELS] = {0}, diagonal;
    for (size_t bit = 0; bit < (size_t)BLOCK * BLOCK; bit++) {
        size_t pixel =
            (row * BLOCK + bit / BLOCK) * self->x.width + graph->nodes[i].column * BLOCK + bit % BLOCK;
        if (!(graph->nodes[i].pixels >> bit & 1))
            continue;
        mass += image_get(&self->w, pixel);
        for (size_t c = 0, at = pixel * channels; c < channels; c++, at++) {
            sums[c] += plain_residual(self, at, &diagonal);
            image_put(moved, at, image_get(moved, at) + 0.5 * graph->values[i][c] / self->field.scale);
        }
    }
    cr_assert_float_eq(graph->nodes[i].mass, mass, 1e-5);
    for (size_t c = 0; c < channels; c++)
        cr_assert_float_eq(graph->targets[i][c] / self->field.scale, sums[c], 1e-4);
}

static void check_transfers(struct fixture *self, enum simd simd)
{
    struct job job;
    struct graph graph;
    ths_image moved = converted(&self->x, THS_TYPE_F64), got = blank_like(&moved);
    cr_assert(job_open(&job, &(ths_control){0}, 1, NULL) == THS_OK &&
              graph_init(&graph, divide_up(HEIGHT, BLOCK)));
    cr_assert(blocks_build(&graph, &self->field, &(struct tile_lists){&self->all, self->all.count}, &job));
    for (size_t row = 0; row < graph.rows; row++) {
        self->field.kernels->gather_residuals(&self->field, &graph, row);
        for (size_t i = graph.starts[row]; i < graph.starts[row + 1]; i++) {
            graph.values[i] = (float)(i % 7) * (quad){1e7F, -2e6F, 3e5F, 4e6F};
            check_node(self, &graph, row, i, &moved);
        }
    }
    for (size_t row = 0; row < graph.rows; row++)
        self->field.kernels->scatter(&self->field, &graph, row, 0.5F);
    field_get_plane(&self->field, PLANE_X, got.data);
    cr_assert_leq(largest_difference(&got, &moved), 1e-7, "%s", simd_name(simd));
    graph_free(&graph);
    job_close(&job);
}

Test(kernels, gather_and_scatter)
{
    on_every_build(check_transfers);
}

/* One iteration with a limit that cuts nothing; duals are numbered like links. */
static void plain_search_step(const struct fixture *self, struct search_step step, double *u, double *v,
                              double *q)
{
    size_t channels = (size_t)self->b.channels, count = sample_count(&self->b),
           length = self->b.width * channels;
    for (size_t at = 0; at < count; at++) {
        q[at] = at % length + channels < length ? step.carry * q[at] + v[at + channels] - v[at] : 0;
        q[count + at] = at + length < count ? step.carry * q[count + at] + v[at + length] - v[at] : 0;
    }
    for (size_t at = 0; at < count; at++) {
        double divergence = q[at] - (at >= channels ? q[at - channels] : 0) + q[count + at] -
                            (at >= length ? q[count + at - length] : 0);
        double pull = step.pull * image_get(&self->w, at / channels);
        double move = (1 - pull) * step.spread * divergence + pull * (image_get(&self->b, at) - u[at]);
        u[at] += move;
        v[at] = u[at] + step.extrapolation * move;
    }
}

static ths_image run_search(struct fixture *self, search_kernel *kernel, const struct search_step *steps,
                            int count)
{
    static _Alignas(64) float state[(HEIGHT + 2) * (SEARCH_PLANES * MAX_CHANNELS + 1) * PATCH_WIDTH];
    struct index_range columns = {0, self->b.width}, rows = {0, HEIGHT};
    ths_image got = blank_like(&self->b);
    kernel(&(struct search_patch){&self->field, columns, rows, columns, rows, steps, count, NULL, state});
    field_get_plane(&self->field, PLANE_X, got.data);
    return got;
}

static void check_search(struct fixture *self, enum simd simd)
{
    enum { STEPS = 11 };
    struct search_step steps[STEPS];
    ths_image u = converted(&self->b, THS_TYPE_F64), v = converted(&self->b, THS_TYPE_F64);
    double *q = scratch(2 * sample_count(&u), sizeof(double));
    for (int i = 0; i < STEPS; i++) {
        steps[i] = (struct search_step){0.3F, 100, 0.1F, 0.3F - 0.01F * (float)i, 0.8F};
        plain_search_step(self, steps[i], u.data, v.data, q);
    }
    for (int fixed = 0; fixed < 2; fixed++) {
        ths_image got = run_search(self, search_kernel_for(simd, fixed), steps, STEPS);
        cr_assert_leq(largest_difference(&got, &u), fixed ? 5e-4 : 1e-5, "%s, width %zu", simd_name(simd),
                      u.width);
        /* With no room under the limit every link is cut, and nothing moves. */
        got = run_search(self, search_kernel_for(simd, fixed),
                         &(struct search_step){0.3F, 0, 0.1F, 0.3F, 0.8F}, 1);
        cr_assert_leq(largest_difference(&got, &self->b), 1e-4);
    }
}

Test(kernels, search)
{
    on_every_build(check_search);
}
