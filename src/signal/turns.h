/* In a signal that wanders far, no change of slope is surprising, and its steps are seldom normal. What
 * people call its changes are those that shape the whole, so there the price of a break follows the signal's
 * own sum of squares. */
#pragma once

#include "signal/fit_state.h"

/* Whether the model was free to choose, and wanders by much more than the noise. */
bool turns_are_sought(const struct fitting *fitting);

/* The line's kappa, raised for such a signal. The samples hold the trend. */
double turns_jump_price(const struct fitting *fitting);

/* Adds the breaks of the broken line that follows the samples to the trend's. The samples and the fit hold
 * the trend. False if memory runs out. */
bool turns_add(struct fitting *fitting);
