/* A signal's model and prices are chosen from the signal itself. */
#pragma once

#include "signal/choice/explanation.h"

/* The choice overwrites series->x. */
ths_status choose_model(const struct signal_series *series, struct givens givens, struct chosen *chosen,
                        struct job *job);
