/* Block coordinate descent on a volume. */
#pragma once

#include "descent/bcd.h"
#include "volume/volume.h"

/* The working memory, with x. */
double volume_descent_bytes(const struct volume *volume);

/* Descends from the volume's x and links. The descent's solver does not count. */
ths_status volume_descend(const struct volume *volume, struct descent *descent, struct job *job);

/* One sweep of Gauss and Seidel. */
ths_status volume_sweep(const struct volume *volume, struct job *job);
