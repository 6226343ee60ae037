/* A halved volume has the same energy for each unit of space. Only the axes with the finest spacing are
 * halved, so that the voxels come nearer to cubes. */
#pragma once

#include "volume/volume.h"

/* Returns the half without its arrays. */
struct volume volume_half_shape(const struct volume *whole);

/* Makes the half's b and weights. Call volume_free even after a failure. */
ths_status volume_halve(struct volume *half, const struct volume *whole, struct job *job);

/* Sets the whole's x and links from the half's. */
ths_status volume_double(struct volume *whole, const struct volume *half, struct job *job);

/* Gives each voxel without weight the mean of the nearest that have one. */
ths_status volume_fill(const struct volume *volume, struct job *job);
