/* In a signal that wanders far, no change of slope is surprising, and the steps are seldom normal. What
 * people call its changes are the major breaks that shape the whole, so their price follows the signal's own
 * sum of squares. */
#pragma once

#include "signal/fitting.h"

/* Major breaks are sought if the model was free to choose, and wanders by much more than the noise. */
bool major_breaks_are_sought(const struct signal_fit *fitting);

/* The result is the line's kappa, raised for such a signal. The samples must include the trend. */
double major_breaks_jump_price(const struct signal_fit *fitting);

/* The trend gains the breaks of a broken line that follows the samples. The samples and the fit must include
 * the trend. The result is false if memory runs out. */
bool major_breaks_add(struct signal_fit *fitting);
