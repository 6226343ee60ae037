/* Recovery by moves on a working set of columns, which never needs the whole of A at once. Its answer is the
 * least-squares fit on its support. Without noise that fits b exactly, and so is a fixed point of BCD for any
 * mu under its smallest entry. */
#pragma once

#include "recover/pursuit/working_set.h"

/* Goes on from the answer's x, which is 0 outside its support, until nothing more pays or the support has
 * `most` entries. */
ths_status pursuit_grow(struct working_set *set, struct answer *answer, int most);

/* With noise: sets the errors, and doubts an answer that is not stable. With `may_move` it first looks for a
 * cheaper support. */
ths_status pursuit_examine(struct working_set *set, struct answer *answer, bool may_move);

/* Gives the answer the set's fit, and judges anew whether it is sparse. */
void pursuit_adopt(struct working_set *set, struct answer *answer);

/* Whether A has so few columns that one examination takes them all, and can afford to shake them well. */
bool pursuit_is_narrow(const struct task *task);

/* The misfit and the price of the entries, relative to the square of b. */
double pursuit_cost(const struct task *task, const struct answer *answer);

/* In the same unit: an entry's price, and how much more a rival may cost. */
double pursuit_price(const struct task *task);
double pursuit_margin(const struct task *task);

/* Doubts the answer if this square of the distance to a rival is large. */
void pursuit_weigh_rival(const struct task *task, struct answer *answer, double distance);
