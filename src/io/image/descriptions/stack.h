/* How a file's pages make up volumes, and the size of their voxels. */
#pragma once

#include "io/image/picture.h"

/* Whatever parts one volume from the next, such as a stage's position, counts as time. */
enum stack_axis { STACK_CHANNEL, STACK_PLANE, STACK_TIME };

enum { MOST_STACK_AXES = 16, UNIT_SIZE = 32 };

/* A series is the pages that make up one array. A file may hold several. */
struct page_series {
    size_t first; /* The series starts at this page of the file. */
    struct {
        enum stack_axis kind;
        size_t count;
    } axes[MOST_STACK_AXES]; /* The fastest axis comes first. */
    size_t axis_count;       /* 0 means that all following pages are planes. */
    double sides[3];         /* A voxel has this size along x, y and z, in `unit`; 0 means unknown. */
    char unit[UNIT_SIZE];    /* The unit may be empty. */
};

/* The struct must start zeroed. */
struct stack {
    struct page_series series; /* The page that was entered last belongs to this. */
    struct list ome_series;    /* OME's description on the first page lists these. */
};

void stack_free(struct stack *stack);

/* Returns false if the series has too many axes. */
bool series_add_axis(struct page_series *series, enum stack_axis kind, size_t count);

/* Sets the series's sides, in the unit of the first. A side whose unit cannot be converted is left untold. */
void series_set_sides(struct page_series *series, const double sides[3], const char *const units[3],
                      struct warnings *warnings);

/* These return the series's length along the axes of one kind, and a page's position along them. */
size_t series_count(const struct page_series *series, enum stack_axis kind);
size_t series_place(const struct page_series *series, size_t index, enum stack_axis kind);

/* Returns the fewest consecutive pages that hold only whole volumes. */
size_t series_period(const struct page_series *series);

/* Makes `source` a page whose maps ImageJ takes for the series, with one channel. */
bool series_make_source(struct picture *source, const struct page_series *series);
