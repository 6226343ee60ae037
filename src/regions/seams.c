#include "regions/seams.h"

#include "base/alloc.h"
#include "base/forest.h"

struct seam_contact {
    uint32_t upper, lower;
};

/* `own` is the first row of the new band, with the band's own labels. */
static bool sew(struct seams *self, const uint32_t *own)
{
    size_t width = self->whole.width;
    const uint32_t *lower = self->whole.labels + self->rows * width, *upper = lower - width;
    for (size_t x = 0; x < width; x++) {
        struct seam_contact contact = {upper[x], lower[x]};
        bool is_new = x == 0 || upper[x] != upper[x - 1] || lower[x] != lower[x - 1];
        if (!upper[x] || !lower[x])
            continue;
        if (self->goes_on[x] && own[x] == *(own + x - width))
            forest_join(self->earlier.items, upper[x], lower[x]);
        else if (is_new && !list_append(&self->contacts, &contact, 1, sizeof contact))
            return false;
    }
    return true;
}

ths_status seams_add(struct seams *self, const uint32_t *labels, size_t rows, size_t count, ths_error *error)
{
    size_t width = self->whole.width, before = MAX(self->earlier.count, 1) - 1;
    if (before + count >= UINT32_MAX)
        return FAIL(error, THS_ERROR_DATA, "it has too many regions to number; give `min-area`");
    if (!list_reserve(&self->earlier, count + 1, sizeof(uint32_t)) ||
        (!self->goes_on && !(self->goes_on = alloc_zeroed(width, 1))))
        return FAIL_MEMORY(error);
    for (; self->earlier.count <= before + count; self->earlier.count++)
        ((uint32_t *)self->earlier.items)[self->earlier.count] = (uint32_t)self->earlier.count;
    uint32_t *to = self->whole.labels + self->rows * width;
    for (size_t i = 0; i < rows * width; i++)
        to[i] = labels[i] ? labels[i] + (uint32_t)before : 0;
    if (self->rows > 0 && !sew(self, labels))
        return FAIL_MEMORY(error);
    self->rows += rows;
    for (size_t x = 0; self->rows < self->whole.height && x < width; x++)
        self->goes_on[x] = labels[(rows - 1) * width + x] == labels[rows * width + x];
    return THS_OK;
}

static void absorb_pieces(struct seams *self, size_t min_area, size_t *areas)
{
    uint32_t *earlier = self->earlier.items;
    for (size_t pixel = 0; pixel < partition_pixels(&self->whole); pixel++)
        areas[forest_first(earlier, self->whole.labels[pixel])]++;
    for (size_t i = 0; i < self->contacts.count; i++) {
        struct seam_contact contact = ((struct seam_contact *)self->contacts.items)[i];
        uint32_t upper = forest_first(earlier, contact.upper), lower = forest_first(earlier, contact.lower);
        if (upper != lower && MIN(areas[upper], areas[lower]) < min_area) {
            forest_join(earlier, upper, lower);
            areas[MIN(upper, lower)] = areas[upper] + areas[lower];
        }
    }
}

ths_status seams_close(struct seams *self, size_t min_area, ths_error *error)
{
    size_t *areas = alloc_zeroed(min_area ? self->earlier.count : 0, sizeof *areas);
    uint32_t *numbers = alloc_zeroed(self->earlier.count, sizeof *numbers), *labels = self->whole.labels;
    bool has_room = areas && numbers;
    if (has_room && min_area)
        absorb_pieces(self, min_area, areas);
    for (size_t pixel = 0; has_room && pixel < partition_pixels(&self->whole); pixel++) {
        uint32_t first = forest_first(self->earlier.items, labels[pixel]);
        if (first && !numbers[first])
            numbers[first] = (uint32_t)++self->whole.count;
        labels[pixel] = numbers[first];
    }
    alloc_free(areas);
    alloc_free(numbers);
    return has_room ? THS_OK : FAIL_MEMORY(error);
}

void seams_free(struct seams *self)
{
    list_free(&self->earlier);
    list_free(&self->contacts);
    alloc_free(self->goes_on);
}
