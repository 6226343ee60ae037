/* The pursuit recovers x by moves on a working set of columns, and never needs the whole of A at once. Its
 * answer is the least-squares fit on its support. Without noise that fits b exactly, and so is a fixed point
 * of BCD for any mu under its smallest entry. The constants in this folder were set by judgement. Its counts
 * trade time against the chance of a better support, and its limits on doubt trade false alarms against
 * missed ones. */
#pragma once

#include "recover/pursuit/working_set.h"

/* The pursuit goes on from the answer's x, which is 0 outside its support, until no move pays or the support
 * has `most` entries. */
ths_status pursuit_grow(struct working_set *set, struct answer *answer, int most);

/* An examination needs a sigma. It sets the standard errors, and doubts an answer that is not stable. With
 * `may_move` it first looks for a cheaper support. */
ths_status pursuit_examine(struct working_set *set, struct answer *answer, bool may_move);

/* The answer takes the set's fit, and is judged anew for sparsity. */
void pursuit_adopt(struct working_set *set, struct answer *answer);

/* A is narrow if one examination can take all its columns, and can afford to shake them well. */
bool pursuit_is_narrow(const struct task *task);

/* The cost is the misfit plus the price of the entries, as a share of |b|^2. */
double pursuit_cost(const struct task *task, const struct answer *answer);

/* The price of an entry, and the margin by which a rival may cost more, are shares of |b|^2. */
double pursuit_price(const struct task *task);
double pursuit_margin(const struct task *task);

/* The answer is doubted if `distance`, the squared distance to a rival, is large. */
void pursuit_weigh_rival(const struct task *task, struct answer *answer, double distance);
