/* These functions run block coordinate descent on a volume. */
#pragma once

#include "descent/bcd.h"
#include "volume/volume.h"

/* Returns the working memory, with x. */
double volume_descent_bytes(const struct volume *volume);

/* Descends from the volume's x and links. The descent's choice of solver is ignored. */
ths_status volume_descend(const struct volume *volume, struct descent *descent, struct job *job);

/* Takes one Gauss-Seidel sweep. */
ths_status volume_sweep(const struct volume *volume, struct job *job);
