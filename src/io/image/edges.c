#include "io/image/edges.h"

#include "base/alloc.h"

#include <string.h>

/* The SVG's lines run between pixels, from corner to corner. Corner (x, y) is pixel (x, y)'s upper left. */
struct corner {
    size_t x, y;
};

enum heading { EAST, SOUTH, WEST, NORTH, HEADINGS };

static struct corner step(struct corner at, enum heading heading)
{
    return (struct corner){at.x + (heading == EAST) - (heading == WEST),
                           at.y + (heading == SOUTH) - (heading == NORTH)};
}

/* Returns the flag of the cut link that a step from a corner would run along, or null if there is none. */
static uint8_t *cut_along(const struct edge_map *map, struct corner at, enum heading heading)
{
    bool level = heading == EAST || heading == WEST;
    struct corner start = heading >= WEST ? step(at, heading) : at;
    size_t x = start.x - !level, y = start.y - level; /* -1 wraps to a huge index. */
    if (x >= map->width || y >= map->height)
        return NULL;
    uint8_t *flag = map->flags + (level * map->height + y) * map->width + x;
    return *flag ? flag : NULL;
}

static int cuts_at(const struct edge_map *map, struct corner at)
{
    int count = 0;
    for (enum heading heading = 0; heading < HEADINGS; heading++)
        count += cut_along(map, at, heading) != NULL;
    return count;
}

/* Follows cuts from a corner, straight on where it can, and clears them. */
static void trace(struct edge_map *map, struct corner at, FILE *file)
{
    fputs("<polyline points=\"", file);
    enum heading heading = EAST;
    for (bool first = true;; first = false) {
        int turns = 0;
        for (; turns < HEADINGS && !cut_along(map, at, heading); turns++)
            heading = (heading + 1) % HEADINGS;
        if (first || turns)
            fprintf(file, "%s%zu,%zu", first ? "" : " ", at.x, at.y);
        uint8_t *flag = cut_along(map, at, heading);
        if (!flag)
            break;
        *flag = 0;
        at = step(at, heading);
    }
    fputs("\"/>\n", file);
}

/* Writes all cuts as SVG, and clears them from the map. */
static void trace_all(struct edge_map *map, FILE *file)
{
    fprintf(
        file,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%zu\" height=\"%zu\" viewBox=\"0 0 %zu %zu\">\n"
        "<g fill=\"none\" stroke=\"black\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n",
        map->width, map->height, map->width, map->height);
    /* Lines with loose ends come first, so that none is started in its middle. The closed ones follow. */
    for (int closed = 0; closed < 2; closed++)
        for (struct corner at = {0, 0}; at.y <= map->height; at.y++)
            for (at.x = 0; at.x <= map->width; at.x++)
                while (closed ? cuts_at(map, at) > 0 : cuts_at(map, at) % 2 == 1)
                    trace(map, at, file);
    fputs("</g>\n</svg>\n", file);
}

ths_status edges_write_svg(const struct edge_map *map, const struct writing *writing)
{
    size_t pixels = map->width * map->height;
    struct edge_map untraced = {map->width, map->height, paged_alloc(pixels, 2)};
    if (!untraced.flags)
        return FAIL_MEMORY(writing->error);
    memcpy(untraced.flags, map->flags, 2 * pixels);
    trace_all(&untraced, writing->file);
    alloc_free(untraced.flags);
    return THS_OK;
}

ths_status edges_check_extension(const char *extension, ths_error *error)
{
    const struct codec *codec;
    if (codec_for_extension(extension, &codec, NULL) == THS_OK && codec != &pfm_codec)
        return THS_OK;
    return FAIL(error, THS_ERROR_ARGUMENT,
                "the name for edges or contours must end in .png, .svg, .npy or another picture format");
}
