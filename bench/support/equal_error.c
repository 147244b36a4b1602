#include "bench/support/equal_error.h"

#include <math.h>

enum { PER_DECADE = 8, IN_A_ROW = 4, LOOSEST_DIGITS = 3, TIGHTEST_DIGITS = 15 };

double bench_relative_error(const double *values, const double *truth, size_t count) {
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        double error = fabs(values[i] - truth[i]) / fabs(truth[i]);
        largest = isnan(error) ? INFINITY : fmax(largest, error);
    }
    return largest;
}

bench_setting bench_setting_for(double target, double (*error_at)(void *context, double tolerance),
                                void *context) {
    bench_setting chosen = {0};
    int met = 0;
    for (int k = LOOSEST_DIGITS * PER_DECADE; k <= TIGHTEST_DIGITS * PER_DECADE; k++) {
        double tolerance = pow(10, -(double)k / PER_DECADE);
        double error = error_at(context, tolerance);
        if (met == 0 || !(error <= target)) chosen = (bench_setting){tolerance, error};
        met = error <= target ? met + 1 : 0;
        if (met == IN_A_ROW) break;
    }
    return chosen;
}
