/* Numbers with a unit or a sign of currency in every cell, such as "12.5 cm" and "$318.89". */
#pragma once

#include "io/table/grid.h"

/* Cuts the unit off the cells of each column in which all numbers have the same unit. Returns false if memory
 * runs out. */
bool units_cut_off(struct cell_grid *grid);
