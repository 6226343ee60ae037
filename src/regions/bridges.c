#include "regions/bridges.h"

#include "base/alloc.h"
#include "base/forest.h"
#include "base/util.h"
#include "regions/moments.h"

/* The colours of a bridge's ends differ by at most MOST_UNLIKE of their contrast with what lies between. That
 * contrast is at least LEAST_CONTRAST, as a root mean square over channels from 0 to 1. Both were set by
 * judgement, between broken lines and false joins. */
#define MOST_UNLIKE 0.4
#define LEAST_CONTRAST 0.15

struct bridge {
    size_t pixel;
    uint32_t label, other; /* These are the labels of the two ends. */
};

static double distance(const struct moments *moments, uint32_t one, uint32_t other)
{
    return colour_distance(moments, moments_mean(moments, one), moments_mean(moments, other));
}

static bool needs_bridge(const struct moments *moments, const uint32_t ends[2], const uint32_t sides[2])
{
    if (ends[0] == sides[0] || ends[0] == sides[1] || ends[1] == sides[0] || ends[1] == sides[1] ||
        ends[0] == ends[1])
        return false;
    double contrast = MIN(distance(moments, ends[0], sides[0]), distance(moments, ends[1], sides[1]));
    bool is_thin = MAX(moments->pixels[ends[0]], moments->pixels[ends[1]]) <
                   MIN(moments->pixels[sides[0]], moments->pixels[sides[1]]);
    return ends[0] && ends[1] && sides[0] && sides[1] && is_thin && contrast > square(LEAST_CONTRAST) &&
           distance(moments, ends[0], ends[1]) < square(MOST_UNLIKE) * contrast;
}

/* A soft line is faint where it straddles two rows, so its pieces end a knight's move apart. The pieces run
 * `along`, and the next lies a step `across`. */
static bool ends_before_a_gap(const struct moments *moments, const uint32_t *end, ptrdiff_t along,
                              ptrdiff_t across)
{
    const uint32_t *next = end + 2 * along + across;
    const uint32_t ends[] = {*end, *next}, gap[] = {end[along], next[-along]};
    bool are_tips = end[-along] == *end && next[along] == *next && end[across] != *end &&
                    end[-across] != *end && next[across] != *next && next[-across] != *next;
    return are_tips && needs_bridge(moments, ends, gap);
}

static bool list_gaps(const struct partition *partition, const struct moments *moments, struct list *bridges)
{
    enum { MARGIN = 3 };
    ptrdiff_t down = (ptrdiff_t)partition->width;
    const ptrdiff_t moves[][2] = {{1, down}, {1, -down}, {down, 1}, {down, -1}};
    for (size_t y = MARGIN; y + MARGIN < partition->height; y++)
        for (size_t x = MARGIN; x + MARGIN < partition->width; x++) {
            size_t pixel = y * partition->width + x;
            const uint32_t *end = partition->labels + pixel;
            for (size_t i = 0; i < COUNT(moves); i++) {
                ptrdiff_t along = moves[i][0], across = moves[i][1];
                if (end[along] == *end || !ends_before_a_gap(moments, end, along, across))
                    continue;
                uint32_t other = end[2 * along + across];
                struct bridge both[] = {{pixel + (size_t)along, *end, other},
                                        {pixel + (size_t)(along + across), *end, other}};
                if (!list_append(bridges, both, 2, sizeof *both))
                    return false;
            }
        }
    return true;
}

/* All bridges are chosen before any label changes. */
static bool list_bridges(const struct partition *partition, const struct moments *moments,
                         struct list *bridges)
{
    size_t width = partition->width;
    for (size_t y = 0; y + 1 < partition->height; y++)
        for (size_t pixel = y * width; pixel + 1 < (y + 1) * width; pixel++) {
            const uint32_t *upper = partition->labels + pixel, *lower = upper + width;
            const uint32_t falling[] = {upper[0], lower[1]}, rising[] = {upper[1], lower[0]};
            struct bridge bridge = {0};
            if (needs_bridge(moments, falling, rising))
                bridge = (struct bridge){pixel + 1, upper[0], lower[1]};
            else if (needs_bridge(moments, rising, falling))
                bridge = (struct bridge){pixel, upper[1], lower[0]};
            if (bridge.label && !list_append(bridges, &bridge, 1, sizeof bridge))
                return false;
        }
    return true;
}

/* The pieces of a line get one label. */
static bool join_pieces(struct partition *partition, const struct list *bridges)
{
    uint32_t *joined = alloc_zeroed(partition->count + 1, sizeof *joined);
    if (!joined)
        return false;
    for (uint32_t label = 1; label <= partition->count; label++)
        joined[label] = label;
    for (size_t i = 0; i < bridges->count; i++) {
        struct bridge bridge = ((const struct bridge *)bridges->items)[i];
        partition->labels[bridge.pixel] = bridge.label;
        forest_join(joined, bridge.label, bridge.other);
    }
    for (uint32_t label = 1; label <= partition->count; label++)
        joined[label] = forest_first(joined, label);
    partition_map(partition, joined);
    alloc_free(joined);
    return true;
}

ths_status bridges_lay(struct partition *partition, const struct source *source, struct job *job)
{
    struct moments moments;
    struct list bridges = {0};
    ths_status status = moments_measure(&moments, partition, source, 1, job->error);
    if (status == THS_OK && !(list_bridges(partition, &moments, &bridges) &&
                              list_gaps(partition, &moments, &bridges) && join_pieces(partition, &bridges)))
        status = FAIL_MEMORY(job->error);
    list_free(&bridges);
    moments_free(&moments);
    return status;
}
