/* Spots are small things that a smaller level has lost. As in pictures, neighbouring voxels that fit x badly
 * and alike take their own mean, if that lowers the energy. */
#pragma once

#include "volume/volume.h"

ths_status volume_find_spots(const struct volume *volume, struct job *job);
