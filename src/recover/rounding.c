#include "recover/rounding.h"

#include "base/util.h"
#include "base/view.h"

#include <float.h>
#include <math.h>

/* Numbers with a count of decimal digits in this range are taken as rounded. DIGIT_SAMPLES entries are
 * read. */
enum { FEWEST_ROUNDED_DIGITS = 5, MOST_ROUNDED_DIGITS = 13, DIGIT_SAMPLES = 256 };

static int decimal_digits(double value)
{
    double mantissa = fabs(value) > 1e-290 ? fabs(value) / pow(10, floor(log10(fabs(value)))) : 0;
    int digits = 1;
    for (; digits <= MOST_ROUNDED_DIGITS && fabs(mantissa - round(mantissa)) > 8 * DBL_EPSILON * mantissa;
         digits++)
        mantissa *= 10;
    return digits;
}

/* Data that was saved as float32, or with few digits, cannot be fitted more closely than that. The result is
 * the relative precision of the entries, or 0 if they have the precision of a double. */
double rounding_of(const ths_matrix *matrix)
{
    size_t count = matrix->rows * matrix->columns;
    int digits = 0;
    bool single = true, whole = true;
    for (size_t i = 0; i < count; i += count / DIGIT_SAMPLES + 1) {
        double value = *matrix_at(matrix, i / matrix->columns, i % matrix->columns);
        digits = MAX(digits, decimal_digits(value));
        single &= fabs(value) < FLT_MAX && (double)(float)value == value;
        whole &= value == floor(value);
    }
    if (whole || digits < FEWEST_ROUNDED_DIGITS)
        return 0;
    return digits <= MOST_ROUNDED_DIGITS ? pow(10, 1 - digits) : single ? FLT_EPSILON : 0;
}
