/* Choosing a signal's model and prices from the signal. */
#pragma once

#include "signal/choice/explanation.h"

/* Spoils series->x. */
ths_status choose_model(const struct series *series, struct givens givens, struct chosen *chosen,
                        struct job *job);
