#include "signal/circle.h"

#include "base/util.h"
#include "base/view.h"

#include <math.h>

/* The usual step is the circular mean of the steps between known neighbours. */
static double usual_step(const struct line *line, size_t column, double modulo)
{
    size_t channels = line->channels;
    double x = 0, y = 0;
    for (size_t i = 1; i < line->length; i++)
        if (line->weights[i] > 0 && line->weights[i - 1] > 0) {
            const double *sample = line->samples + i * channels + column;
            double angle = 2 * PI * fmod(*sample - *(sample - channels), modulo) / modulo;
            x += cos(angle);
            y += sin(angle);
        }
    return atan2(y, x) / (2 * PI) * modulo;
}

/* A sample is expected at the median of the last three, each carried on by the usual step. So one spike
 * cannot shift the later samples by a revolution. */
void circle_unwrap(const struct line *line, double *samples, size_t column, double modulo)
{
    double step = usual_step(line, column, modulo), last[3] = {0};
    bool has_begun = false;
    for (size_t i = 0; i < line->length; i++) {
        if (!(line->weights[i] > 0))
            continue;
        double *sample = samples + i * line->channels + column, travel = step * (double)i;
        if (!has_begun)
            last[0] = last[1] = last[2] = *sample - travel;
        has_begun = true;
        double expected = travel + CLAMP(last[0], MIN(last[1], last[2]), MAX(last[1], last[2]));
        *sample += modulo * round((expected - *sample) / modulo);
        last[0] = last[1];
        last[1] = last[2];
        last[2] = *sample - travel;
    }
}

double circle_start(const ths_matrix *in, size_t column, double modulo)
{
    for (size_t i = 0; modulo > 0 && i < in->rows; i++)
        if (*matrix_at(in, i, column) < 0)
            return -modulo / 2;
    return 0;
}

double circle_wrap(double value, double start, double modulo)
{
    if (!(modulo > 0))
        return value;
    double offset = value - start - modulo * floor((value - start) / modulo);
    return offset >= 0 && offset < modulo ? start + offset : start;
}
