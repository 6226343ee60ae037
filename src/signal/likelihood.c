/* A Kalman filter. The cost so far is a (x - m)^2 in the last value x. The next value x' adds
 *
 *   link (x' - x)^2  +  (p (f' - x') - r (f - x))^2
 *
 * where p and r whiten the noise, and the link is 0 at a jump. Then x is eliminated. */
#include "signal/likelihood.h"

#include "base/util.h"

#include <math.h>

#define LARGEST_PRODUCT 1e100

struct step {
    double stiffness; /* the next a */
    double share;     /* of the squared surprise that goes into the cost: its inverse variance */
    double gain;      /* by which the surprise moves m */
};

static struct step eliminate(double a, double link, double p, double r)
{
    double determinant = a * link + a * p * p + link * square(p - r), inverse = 1 / determinant;
    return (struct step){determinant / (a + link + r * r), a * link * inverse,
                         (a * p + link * (p - r)) * inverse};
}

/* A jump's own freedom is in its price, so the determinant is that of the line without jumps. */
struct likelihood likelihood_of(const struct line *line, const uint8_t *starts, double correlation,
                                double *scratch)
{
    size_t channels = line->channels;
    double whitening = 1 / sqrt(1 - square(correlation)), softening = 1 / correlation_length(correlation);
    double *m = scratch, a = line->weights[0], unbroken_a = a, last_p = sqrt(a) * whitening, product = 1;
    struct likelihood sum = {.log_determinant = -2 * ((double)line->length - 1) * log(whitening)};
    for (size_t c = 0; c < channels; c++)
        m[c] = line->samples[c];
    for (size_t i = 1; i < line->length; i++) {
        const double *sample = line->samples + i * channels, *last = sample - channels;
        double p = sqrt(line->weights[i]) * whitening, r = correlation * last_p,
               link = line_stiffness(line, i) * softening;
        struct step step = eliminate(a, starts[i] ? 0 : link, p, r),
                    unbroken = eliminate(unbroken_a, link, p, r);
        for (size_t c = 0; c < channels; c++) {
            double surprise = p * (sample[c] - m[c]) - r * (last[c] - m[c]);
            sum.misfit += step.share * square(surprise) / (double)channels;
            m[c] = starts[i] ? sample[c] - r / p * (last[c] - m[c]) : m[c] + step.gain * surprise;
        }
        product *= unbroken.share;
        if (product < 1 / LARGEST_PRODUCT || i + 1 == line->length) {
            sum.log_determinant -= log(product);
            product = 1;
        }
        a = step.stiffness;
        unbroken_a = unbroken.stiffness;
        last_p = p;
    }
    return sum;
}
