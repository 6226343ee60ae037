#include "volume/levels.h"
#include "base/alloc.h"

#include <math.h>
#include <string.h>

/* A first level's block has at most this many voxels a side. Bit 16 z + 4 y + x stands for one of them. */
enum { SIDE = 4 };

/* These masks hold the voxels of a block that lie at place 0 along each axis. */
static const uint64_t first_slices[AXES] = {0x1111111111111111, 0x000f000f000f000f, 0xffff};

/* A block's side is the largest power of 2 that is at most this many times as long as its side along the
 * finest axis. */
#define MOST_ELONGATION 1.5

struct builder {
    struct volume_levels *levels;
    const struct volume *volume;
    size_t offsets[SIDE * SIDE * SIDE]; /* An offset leads from a block's first voxel to a bit's. */
    double beside;
    struct job *job;
};

static int bit_step(enum axis axis)
{
    return 1 << 2 * axis;
}

static struct coarse_part *part_at(const struct coarse_level *level, size_t index)
{
    return (struct coarse_part *)level->parts.items + index;
}

static double bytes_for(double parts, double contacts)
{
    return parts * (sizeof(struct coarse_part) + 2 * sizeof(double) + sizeof(uint32_t)) +
           contacts * sizeof(struct coarse_contact);
}

/* The estimate allows one part for 16 voxels, with six contacts each. */
double volume_levels_bytes(const struct volume *volume)
{
    double voxels = (double)volume->width * (double)volume_rows(volume), parts = voxels / 16;
    return voxels * sizeof(uint32_t) + bytes_for(parts, 6 * parts);
}

static ths_status check_memory(const struct builder *self)
{
    double bytes = self->beside + (double)volume_voxels(self->volume) * sizeof(uint32_t);
    for (const struct coarse_level *level = self->levels->all;
         level <= self->levels->all + self->levels->count; level++)
        bytes += bytes_for((double)level->parts.count, (double)level->contacts.count);
    return job_check_memory(self->job, size_from(bytes));
}

static bool start_level(const struct builder *self, struct coarse_level *level)
{
    double extent = ldexp(SIDE, self->levels->count);
    for (enum axis axis = 0; axis < AXES; axis++)
        level->shifts[axis] =
            (int)CLAMP(floor(log2(MOST_ELONGATION * extent / fmax(self->volume->spacings[axis], 1))), 0, 31);
    level->parts.count = level->contacts.count = level->numbers.count = 0;
    return list_append(&level->parts, &(struct coarse_part){0}, 1, sizeof(struct coarse_part));
}

/* Adds links to the contacts of the part that is being listed. */
static bool add_contact(struct coarse_level *level, const struct coarse_part *part,
                        struct coarse_contact contact)
{
    struct coarse_contact *all = level->contacts.items;
    for (size_t i = level->contacts.count; i-- > part->contacts;)
        if (all[i].to == contact.to) {
            all[i].links += contact.links;
            return true;
        }
    return list_append(&level->contacts, &contact, 1, sizeof contact);
}

/* Returns the resistance from a part's middle to its side, in links, as if the part filled its box's length
 * evenly. */
static double depth_of(const struct coarse_part *part, enum axis axis)
{
    double length = part->high[axis] - part->low[axis] + 1;
    return (length - 1) / 2 * length / part->voxels;
}

/* Puts the depths of each contact's two parts in series with its links. */
static bool finish_level(const struct builder *self, struct coarse_level *level)
{
    size_t count = level->parts.count;
    if (!list_append(&level->parts, &(struct coarse_part){.contacts = (uint32_t)level->contacts.count}, 1,
                     sizeof(struct coarse_part)) ||
        !list_reserve(&level->numbers, 2 * count, sizeof(double)))
        return false;
    struct coarse_contact *contact = level->contacts.items;
    for (const struct coarse_part *part = part_at(level, 0); part < part_at(level, count); part++)
        for (size_t i = part->contacts; i < part[1].contacts; i++, contact++) {
            double resistance = 1 / contact->links + depth_of(part, contact->axis) +
                                depth_of(part_at(level, contact->to), contact->axis);
            contact->weight = (float)(link_lambda(self->volume, contact->axis) / resistance);
        }
    return true;
}

/* ---- The first level ---- */

struct voxel_block {
    size_t corner[AXES], start;
    uint64_t voxels, open[AXES]; /* `open` has only the links within the block. */
    uint64_t linked;             /* These voxels may have an open link. */
};

static struct voxel_block read_block(const struct builder *self, const size_t corner[AXES])
{
    const struct volume *volume = self->volume;
    struct voxel_block block = {.voxels = UINT64_MAX};
    uint64_t inner[AXES];
    for (enum axis axis = 0; axis < AXES; axis++) {
        size_t side =
            MIN((size_t)1 << self->levels->all->shifts[axis], volume_side(volume, axis) - corner[axis]);
        block.corner[axis] = corner[axis];
        block.start += corner[axis] * volume_stride(volume, axis);
        inner[axis] = 0;
        for (size_t place = 0; place + 1 < side; place++)
            inner[axis] |= first_slices[axis] << place * bit_step(axis);
        block.voxels &= inner[axis] << bit_step(axis) | first_slices[axis];
    }
    for (uint64_t left = block.voxels; left; left &= left - 1) {
        int bit = __builtin_ctzll(left);
        uint64_t links = volume->links[block.start + self->offsets[bit]];
        for (enum axis axis = 0; axis < AXES; axis++)
            block.open[axis] |= (links >> axis & 1) << bit;
    }
    for (enum axis axis = 0; axis < AXES; axis++) {
        block.linked |= block.open[axis] | (block.open[axis] & inner[axis]) << bit_step(axis) |
                        (first_slices[axis] & block.voxels);
        block.open[axis] &= inner[axis];
    }
    return block;
}

static uint64_t flood(const struct voxel_block *block, uint64_t seed)
{
    for (uint64_t last = 0; seed != last;) {
        last = seed;
        for (enum axis axis = 0; axis < AXES; axis++)
            seed |=
                (seed & block->open[axis]) << bit_step(axis) | (seed >> bit_step(axis) & block->open[axis]);
    }
    return seed;
}

static struct coarse_part take_part(const struct builder *self, const struct voxel_block *block,
                                    uint64_t members, uint32_t number)
{
    struct coarse_part part = {.voxels = (float)__builtin_popcountll(members), .members = members};
    for (enum axis axis = 0; axis < AXES; axis++) {
        part.low[axis] = UINT32_MAX;
        for (uint32_t place = 0; place < SIDE; place++)
            if (members & first_slices[axis] << place * bit_step(axis)) {
                part.high[axis] = (uint32_t)block->corner[axis] + place;
                part.low[axis] = MIN(part.low[axis], part.high[axis]);
            }
    }
    for (; members; members &= members - 1) {
        size_t voxel = block->start + self->offsets[__builtin_ctzll(members)];
        self->levels->nodes[voxel] = number;
        part.mass += self->volume->weights ? self->volume->weights[voxel] : 1;
    }
    return part;
}

static bool add_block(const struct builder *self, const size_t corner[AXES])
{
    struct list *parts = &self->levels->all->parts;
    struct voxel_block block = read_block(self, corner);
    for (uint64_t lone = block.voxels & ~block.linked; lone; lone &= lone - 1)
        self->levels->nodes[block.start + self->offsets[__builtin_ctzll(lone)]] = 0;
    for (uint64_t left = block.linked, members; left; left &= ~members) {
        members = flood(&block, left & (0 - left));
        struct coarse_part part = take_part(self, &block, members, (uint32_t)parts->count);
        if (!list_append(parts, &part, 1, sizeof part))
            return false;
    }
    return true;
}

/* Adds the open links through one of the two faces of a part's block along an axis. */
static bool add_face(const struct builder *self, const struct coarse_part *part, enum axis axis, bool is_far)
{
    const struct volume *volume = self->volume;
    struct coarse_level *level = self->levels->all;
    size_t start = 0, stride = volume_stride(volume, axis), last = ((size_t)1 << level->shifts[axis]) - 1;
    for (enum axis each = 0; each < AXES; each++)
        start +=
            (part->low[each] >> level->shifts[each] << level->shifts[each]) * volume_stride(volume, each);
    if (!is_far && part->low[axis] == 0)
        return true;
    struct coarse_contact contact = {.axis = axis};
    for (uint64_t face = part->members & first_slices[axis] << (is_far ? last : 0) * bit_step(axis); face;
         face &= face - 1) {
        size_t voxel = start + self->offsets[__builtin_ctzll(face)],
               other = is_far ? voxel + stride : voxel - stride;
        if (!(volume->links[MIN(voxel, other)] >> axis & 1))
            continue;
        uint32_t to = self->levels->nodes[other];
        if (contact.links > 0 && to != contact.to && !add_contact(level, part, contact))
            return false;
        contact = (struct coarse_contact){to, axis, .links = to == contact.to ? contact.links + 1 : 1};
    }
    return contact.links == 0 || add_contact(level, part, contact);
}

static ths_status build_first(const struct builder *self)
{
    const struct volume *volume = self->volume;
    struct coarse_level *level = self->levels->all;
    bool has_room = start_level(self, level);
    for (size_t z = 0; has_room && z < volume->depth; z += (size_t)1 << level->shifts[AXIS_Z]) {
        for (size_t y = 0; has_room && y < volume->height; y += (size_t)1 << level->shifts[AXIS_Y])
            for (size_t x = 0; has_room && x < volume->width; x += (size_t)1 << level->shifts[AXIS_X])
                has_room = add_block(self, (size_t[]){x, y, z});
        TRY(check_memory(self));
    }
    for (size_t i = 1; has_room && i < level->parts.count; i++) {
        part_at(level, i)->contacts = (uint32_t)level->contacts.count;
        for (int face = 0; has_room && face < 2 * AXES; face++)
            has_room = add_face(self, part_at(level, i), face / 2, face % 2);
    }
    return has_room && finish_level(self, level) ? THS_OK : FAIL_MEMORY(self->job->error);
}

/* ---- The coarser levels ---- */

static bool share_a_block(const struct coarse_level *level, const struct coarse_part *one,
                          const struct coarse_part *other)
{
    for (enum axis axis = 0; axis < AXES; axis++)
        if (one->low[axis] >> level->shifts[axis] != other->low[axis] >> level->shifts[axis])
            return false;
    return true;
}

/* Gives a parent to a part and to all that it reaches within its block, and appends those to `order`. */
static bool add_parent(const struct coarse_level *fine, struct coarse_level *coarse, uint32_t seed,
                       uint32_t *order, size_t *count)
{
    const struct coarse_contact *contacts = fine->contacts.items;
    uint32_t number = part_at(fine, seed)->parent = (uint32_t)coarse->parts.count;
    struct coarse_part whole = {.low = {UINT32_MAX, UINT32_MAX, UINT32_MAX}};
    order[*count] = seed;
    for (size_t next = (*count)++; next < *count; next++) {
        const struct coarse_part *part = part_at(fine, order[next]);
        whole.voxels += part->voxels;
        whole.mass += part->mass;
        for (enum axis axis = 0; axis < AXES; axis++) {
            whole.low[axis] = MIN(whole.low[axis], part->low[axis]);
            whole.high[axis] = MAX(whole.high[axis], part->high[axis]);
        }
        for (size_t i = part->contacts; i < part[1].contacts; i++) {
            struct coarse_part *other = part_at(fine, contacts[i].to);
            if (!other->parent && share_a_block(coarse, part, other)) {
                other->parent = number;
                order[(*count)++] = contacts[i].to;
            }
        }
    }
    return list_append(&coarse->parts, &whole, 1, sizeof whole);
}

/* `order` has room for each fine part. */
static bool coarsen(const struct builder *self, const struct coarse_level *fine, struct coarse_level *coarse,
                    uint32_t *order)
{
    const struct coarse_contact *contacts = fine->contacts.items;
    size_t count = 0;
    bool has_room = start_level(self, coarse);
    for (uint32_t i = 1; has_room && i < level_size(fine); i++)
        if (!part_at(fine, i)->parent && part_at(fine, i)->contacts < part_at(fine, i + 1)->contacts)
            has_room = add_parent(fine, coarse, i, order, &count);
    for (size_t i = 0; has_room && i < count; i++) {
        const struct coarse_part *part = part_at(fine, order[i]);
        struct coarse_part *whole = part_at(coarse, part->parent);
        if (i == 0 || part_at(fine, order[i - 1])->parent != part->parent)
            whole->contacts = (uint32_t)coarse->contacts.count;
        for (size_t j = part->contacts; has_room && j < part[1].contacts; j++) {
            struct coarse_contact contact = contacts[j];
            contact.to = part_at(fine, contact.to)->parent;
            has_room = contact.to == part->parent || add_contact(coarse, whole, contact);
        }
    }
    return has_room && finish_level(self, coarse);
}

ths_status volume_levels_build(struct volume_levels *levels, const struct volume *volume, double beside,
                               struct job *job)
{
    struct builder self = {levels, volume, .beside = beside, .job = job};
    for (size_t bit = 0; bit < COUNT(self.offsets); bit++)
        self.offsets[bit] =
            bit % SIDE + (bit / SIDE % SIDE + bit / SIDE / SIDE * volume->height) * volume->width;
    if (!levels->nodes && !(levels->nodes = alloc_bulk(volume_voxels(volume), sizeof(uint32_t))))
        return FAIL_MEMORY(job->error);
    levels->count = 0;
    TRY(build_first(&self));
    for (levels->count = 1; levels->all[levels->count - 1].contacts.count; levels->count++) {
        struct coarse_level *fine = &levels->all[levels->count - 1];
        TRY(check_memory(&self));
        uint32_t *order = alloc_bulk(level_size(fine), sizeof *order);
        bool is_built = order && coarsen(&self, fine, fine + 1, order);
        alloc_free(order);
        if (!is_built)
            return FAIL_MEMORY(job->error);
    }
    return THS_OK;
}

void volume_levels_free(struct volume_levels *levels)
{
    alloc_free(levels->nodes);
    for (struct coarse_level *level = levels->all; level < levels->all + MOST_VOLUME_LEVELS; level++) {
        list_free(&level->parts);
        list_free(&level->contacts);
        list_free(&level->numbers);
    }
}
