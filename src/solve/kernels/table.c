/* One build of the field's kernels. The build system sets KERNEL, REAL_BITS and the instruction set. */
#include "solve/kernels/blocks.h"
#include "solve/kernels/floats.h"
#include "solve/kernels/links.h"
#include "solve/kernels/patches.h"
#include "solve/kernels/relax.h"
#include "solve/kernels/rows.h"
#include "solve/kernels/window.h"

const struct kernels KERNEL = {
    .get_row = get_row,
    .put_row = put_row,
    .get_bytes = get_bytes,
    .put_bytes = put_bytes,
    .get_floats = get_floats,
    .put_floats = put_floats,
    .keep_guesses = keep_guesses,
    .get_patch_row = get_patch_row,
    .put_patch_row = put_patch_row,
    .relax = relax,
    .fill_window = fill_window,
    .empty_window = empty_window,
    .measure = measure,
    .gather_residuals = gather_residuals,
    .gather_weights = gather_weights,
    .scatter = scatter,
    .find_misfits = find_misfits,
    .threshold = threshold,
    .energy = energy,
};
