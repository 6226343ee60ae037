/* The four choices of a pixel are the lanes of a quad. Costs are in units of one cut link. */
#include "descent/search/line_moves.h"

#include "base/quad.h"
#include "solve/pixels.h"

enum pixel_choice { KEEP, TAKE_BEFORE, TAKE_AFTER, TAKE_DATA, CHOICES };

/* A run is split after this many pixels, which bounds its table on the stack. */
enum { LONGEST_RUN = 256 };

/* This many runs wait in a queue while their pixels are prefetched. */
enum { QUEUED_RUNS = 4 };

/* A change must gain this share of a cut's price, so that equal choices do not take turns. */
#define LEAST_GAIN 1e-3F

/* With these weights from the Cauchy-Crofton formula, 16 neighbours measure a curve's length in any
 * direction. */
#define AXIS_WEIGHT 0.236F
#define DIAGONAL_WEIGHT 0.115F
#define KNIGHT_WEIGHT 0.089F

static const struct {
    int along, across;
    float weight;
} slanted_neighbours[] = {{-1, -1, DIAGONAL_WEIGHT}, {1, -1, DIAGONAL_WEIGHT}, {-1, 1, DIAGONAL_WEIGHT},
                          {1, 1, DIAGONAL_WEIGHT},   {-2, -1, KNIGHT_WEIGHT},  {2, -1, KNIGHT_WEIGHT},
                          {-2, 1, KNIGHT_WEIGHT},    {2, 1, KNIGHT_WEIGHT},    {-1, -2, KNIGHT_WEIGHT},
                          {1, -2, KNIGHT_WEIGHT},    {-1, 2, KNIGHT_WEIGHT},   {1, 2, KNIGHT_WEIGHT}};

/* A run is the pixels of a row or column from `first` up to `end`. */
struct line_run {
    enum direction along;
    size_t line, first, end;
};

/* A position is a pixel's coordinates, which may lie outside the picture. */
struct position {
    size_t x, y;
};

struct choices {
    quad channels[MAX_CHANNELS];
};

INLINE struct position position_on(struct line_run run, size_t along, int across)
{
    size_t line = run.line + (size_t)across;
    return run.along == RIGHT ? (struct position){along, line} : (struct position){line, along};
}

INLINE bool is_inside(const struct pixels *pixels, struct position at)
{
    return at.x < pixels->width && at.y < pixels->height;
}

/* Returns the index of the pixel whose value a choice takes. At the border, a missing neighbour means
 * KEEP. */
INLINE size_t source_of_choice(const struct pixels *pixels, struct line_run run, size_t along,
                               enum pixel_choice choice)
{
    struct position at = position_on(run, along, (choice == TAKE_AFTER) - (choice == TAKE_BEFORE));
    if (!is_inside(pixels, at))
        at = position_on(run, along, 0);
    return place_at(pixels, at.x, at.y);
}

INLINE struct choices choices_at(const struct pixels *pixels, struct line_run run, size_t along)
{
    size_t own = source_of_choice(pixels, run, along, KEEP);
    size_t before = source_of_choice(pixels, run, along, TAKE_BEFORE);
    size_t after = source_of_choice(pixels, run, along, TAKE_AFTER);
    struct choices choices = {{{0}}};
    UNROLLED
    for (int c = 0; c < pixels->channels; c++)
        choices.channels[c] = pixels->unit * (quad){sample_at(pixels, pixels->x, own, c),
                                                    sample_at(pixels, pixels->x, before, c),
                                                    sample_at(pixels, pixels->x, after, c),
                                                    sample_at(pixels, pixels->b, own, c)};
    return choices;
}

/* Returns the squared distance from each of `choices` to the choice `other` of `others`. */
INLINE quad distances_to(const struct pixels *pixels, const struct choices *choices,
                         const struct choices *others, enum pixel_choice other)
{
    quad sum = {0};
    UNROLLED
    for (int c = 0; c < pixels->channels; c++) {
        quad difference = choices->channels[c] - others->channels[c][other];
        sum += difference * difference;
    }
    return sum;
}

INLINE quad penalty(quad distances)
{
    return quad_min(distances, quad_of(1));
}

/* Returns the penalty on the link to a fixed pixel. A slope adds to a longer link's difference, and
 * `softness`, one over the link's squared length, takes that out again. */
INLINE quad link_to(const struct pixels *pixels, const struct choices *choices, struct position at,
                    float softness)
{
    quad sum = {0};
    if (!is_inside(pixels, at))
        return sum;
    size_t place = place_at(pixels, at.x, at.y);
    UNROLLED
    for (int c = 0; c < pixels->channels; c++) {
        quad difference = choices->channels[c] - pixels->unit * sample_at(pixels, pixels->x, place, c);
        sum += difference * difference;
    }
    return penalty(softness * sum);
}

/* Returns the cost of each of a pixel's choices, without its two links along the line. */
INLINE quad own_costs(const struct pixels *pixels, struct line_run run, size_t along,
                      const struct choices *choices, bool round)
{
    struct position here = position_on(run, along, 0);
    float fidelity = pixels->fidelity * weight_at(pixels, here.x, here.y), axis = round ? AXIS_WEIGHT : 1;
    quad costs = (quad){0, LEAST_GAIN, LEAST_GAIN, LEAST_GAIN} +
                 fidelity * distances_to(pixels, choices, choices, TAKE_DATA);
    if (is_inside(pixels, position_on(run, along, -1)))
        costs += axis * penalty(distances_to(pixels, choices, choices, TAKE_BEFORE));
    if (is_inside(pixels, position_on(run, along, 1)))
        costs += axis * penalty(distances_to(pixels, choices, choices, TAKE_AFTER));
    if (!round)
        return costs;
    UNROLLED
    for (size_t i = 0; i < COUNT(slanted_neighbours); i++) {
        int forward = slanted_neighbours[i].along, aside = slanted_neighbours[i].across;
        struct position at = position_on(run, along + (size_t)forward, aside);
        costs += slanted_neighbours[i].weight *
                 link_to(pixels, choices, at, 1.0F / (float)(forward * forward + aside * aside));
    }
    return costs;
}

/* Returns the least total cost of each choice over the previous pixel's choices. `from` receives the best
 * previous choices. */
INLINE quad cross_link(const struct pixels *pixels, const struct choices *choices,
                       const struct choices *before, quad totals, float weight, quad_mask *from)
{
    quad least = totals[KEEP] + weight * penalty(distances_to(pixels, choices, before, KEEP));
    *from = (quad_mask){KEEP, KEEP, KEEP, KEEP};
    UNROLLED
    for (int other = TAKE_BEFORE; other < CHOICES; other++) {
        quad total =
            totals[other] + weight * penalty(distances_to(pixels, choices, before, (enum pixel_choice)other));
        quad_mask cheaper = total < least;
        *from = (*from & ~cheaper) | (other & cheaper);
        least = quad_min(total, least);
    }
    return least;
}

INLINE void move_run(const struct pixels *pixels, struct line_run run, bool round, struct tiles *moved)
{
    float axis = round ? AXIS_WEIGHT : 1;
    quad_mask from[LONGEST_RUN];
    from[0] = (quad_mask){0};
    struct choices choices = choices_at(pixels, run, run.first);
    quad totals = axis * link_to(pixels, &choices, position_on(run, run.first - 1, 0), 1);
    for (size_t i = run.first;;) {
        totals += own_costs(pixels, run, i, &choices, round);
        if (++i == run.end)
            break;
        struct choices before = choices;
        choices = choices_at(pixels, run, i);
        totals = cross_link(pixels, &choices, &before, totals, axis, &from[i - run.first]);
    }
    totals += axis * link_to(pixels, &choices, position_on(run, run.end, 0), 1);

    int choice = KEEP;
    for (int other = TAKE_BEFORE; other < CHOICES; other++)
        choice = totals[other] < totals[choice] ? other : choice;
    for (size_t i = run.end; i-- > run.first; choice = from[i - run.first][choice]) {
        if (choice == KEEP)
            continue;
        struct position here = position_on(run, i, 0);
        copy_pixel(pixels, place_at(pixels, here.x, here.y), choice == TAKE_DATA ? pixels->b : pixels->x,
                   source_of_choice(pixels, run, i, (enum pixel_choice)choice));
        tiles_row(moved, here.y / TILE_ROWS)[here.x / CELL] = 1;
    }
}

INLINE void move_run_along(struct pixels pixels, const struct line_moves *moves, struct line_run run)
{
    if (moves->along == RIGHT)
        move_run(&pixels, (struct line_run){RIGHT, run.line, run.first, run.end}, moves->round, moves->moved);
    else
        move_run(&pixels, (struct line_run){DOWN, run.line, run.first, run.end}, moves->round, moves->moved);
}

/* Returns the box that holds the run and `reach` pixels around it. */
INLINE struct box box_around(const struct pixels *pixels, struct line_run run, size_t reach)
{
    struct position first = position_on(run, run.first, 0), last = position_on(run, run.end - 1, 0);
    return (struct box){first.x - MIN(first.x, reach), MIN(last.x + reach + 1, pixels->width),
                        first.y - MIN(first.y, reach), MIN(last.y + reach + 1, pixels->height)};
}

INLINE void prefetch_run(struct pixels pixels, struct line_run run, bool round)
{
    prefetch_box(&pixels, pixels.x, box_around(&pixels, run, round ? 2 : 1));
    prefetch_box(&pixels, pixels.b, box_around(&pixels, run, 0));
}

/* Runs are moved in the order in which they were found. */
struct queue {
    const struct line_moves *moves;
    struct line_run runs[QUEUED_RUNS];
    size_t found, moved;
};

static void move_oldest(struct queue *queue)
{
    struct line_run run = queue->runs[queue->moved++ % QUEUED_RUNS];
    WITH_PIXELS(queue->moves->field, move_run_along, queue->moves, run);
}

static void add_run(struct queue *queue, size_t line, size_t first, size_t end)
{
    const struct line_moves *moves = queue->moves;
    struct line_run run = {moves->along, line, first, end};
    if (first == end)
        return;
    WITH_PIXELS(moves->field, prefetch_run, run, moves->round);
    if (queue->found - queue->moved == QUEUED_RUNS)
        move_oldest(queue);
    queue->runs[queue->found++ % QUEUED_RUNS] = run;
}

/* A row's runs are its pixels with a cut above or below. */
static void add_row(struct queue *queue, size_t y, struct cell_list cells)
{
    const struct field *field = queue->moves->field;
    size_t first = 0, end = 0;
    for (size_t i = 0; i < cells.count; i++) {
        size_t cell = cells.list[i];
        uint32_t bits = field_cut_bits(field, y, cell, DOWN);
        bits |= y > 0 ? field_cut_bits(field, y - 1, cell, DOWN) : 0;
        for (; bits; bits &= bits - 1) {
            size_t x = cell * CELL + (size_t)__builtin_ctz(bits);
            if (x != end || end - first == LONGEST_RUN) {
                add_run(queue, y, first, end);
                first = x;
            }
            end = x + 1;
        }
    }
    add_run(queue, y, first, end);
}

/* A column's runs are its pixels with a cut to the left or right. */
static uint32_t column_bits(const struct line_moves *moves, size_t y, size_t cell)
{
    if (!tiles_row(moves->active, y / TILE_ROWS)[cell])
        return 0;
    uint32_t right = field_cut_bits(moves->field, y, cell, RIGHT);
    return right | right << 1 | (cell > 0 && !field_is_open(moves->field, cell * CELL - 1, y, RIGHT));
}

static void add_columns(struct queue *queue, size_t cell, size_t top, size_t bottom)
{
    size_t firsts[CELL] = {0};
    uint32_t running = 0;
    for (size_t y = top; y <= bottom; y++) {
        uint32_t bits = y < bottom ? column_bits(queue->moves, y, cell) : 0;
        for (uint32_t ended = running & ~bits; ended; ended &= ended - 1) {
            size_t column = (size_t)__builtin_ctz(ended);
            add_run(queue, cell * CELL + column, firsts[column], y);
        }
        for (uint32_t begun = bits & ~running; begun; begun &= begun - 1)
            firsts[__builtin_ctz(begun)] = y;
        running = bits;
    }
}

static bool is_active(const struct line_moves *moves, size_t cell, size_t top, size_t bottom)
{
    bool active = false;
    for (size_t y = top; y < bottom; y += TILE_ROWS)
        active |= tiles_row(moves->active, y / TILE_ROWS)[cell];
    return active;
}

static void add_all_columns(struct queue *queue, size_t top, size_t bottom)
{
    for (size_t cell = 0; cell < queue->moves->field->cells; cell++)
        if (is_active(queue->moves, cell, top, bottom))
            add_columns(queue, cell, top, bottom);
}

static void add_all_rows(struct queue *queue, size_t top, size_t bottom)
{
    for (size_t row = top / TILE_ROWS; row * TILE_ROWS < bottom; row++) {
        struct cell_list cells = tiles_list(queue->moves->active, row);
        for (size_t y = row * TILE_ROWS; y < MIN((row + 1) * TILE_ROWS, bottom); y++)
            add_row(queue, y, cells);
    }
}

void line_moves_run(const struct line_moves *moves, size_t top, size_t bottom)
{
    struct queue queue = {.moves = moves};
    if (moves->along == DOWN)
        add_all_columns(&queue, top, bottom);
    else
        add_all_rows(&queue, top, bottom);
    while (queue.moved < queue.found)
        move_oldest(&queue);
}
