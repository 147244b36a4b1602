#include "solvers/linalg/tridiagonal.h"

vt_status vt_tridiagonal_create(vt_arena *arena, size_t size, vt_tridiagonal *out, vt_error *err) {
    *out = (vt_tridiagonal){
        .size = size,
        .sums = VT_NEW(arena, double, size),
        .beside = VT_NEW(arena, double, size),
    };
    return vt_arena_check(arena, err);
}

bool vt_tridiagonal_factor(vt_tridiagonal *matrix) {
    double carried = 0; /* what eliminating the row above takes from this row's sum */
    for (size_t i = 0; i < matrix->size; i++) {
        double sum = matrix->sums[i] - carried;
        double pivot = sum - matrix->beside[i];
        if (!(pivot > 0)) return false;
        carried = matrix->beside[i] * sum / pivot;
        matrix->sums[i] = 1 / pivot;
        matrix->beside[i] *= matrix->sums[i];
    }
    return true;
}

/* A sweep waits for each value before it can compute the next. Both sweeps therefore take rows in
 * pairs, and reach the second of a pair without waiting for the first. */
static void sweep_down(size_t size, const double *restrict lower, double *restrict x) {
    double last = x[0];
    size_t i = 1;
    for (; i + 1 < size; i += 2) {
        double first = x[i];
        x[i] = first - lower[i - 1] * last;
        last = (x[i + 1] - lower[i] * first) + (lower[i] * lower[i - 1]) * last;
        x[i + 1] = last;
    }
    if (i < size) x[i] -= lower[i - 1] * last;
}

static void sweep_up(size_t size, const double *restrict lower, const double *restrict reciprocal,
                     double *restrict x) {
    double last = 0;
    size_t i = size;
    for (; i >= 2; i -= 2) {
        double first = x[i - 1] * reciprocal[i - 1];
        double second = x[i - 2] * reciprocal[i - 2];
        x[i - 1] = first - lower[i - 1] * last;
        last = (second - lower[i - 2] * first) + (lower[i - 2] * lower[i - 1]) * last;
        x[i - 2] = last;
    }
    if (i == 1) x[0] = x[0] * reciprocal[0] - lower[0] * last;
}

void vt_tridiagonal_solve(const vt_tridiagonal *factors, double *x) {
    sweep_down(factors->size, factors->beside, x);
    sweep_up(factors->size, factors->beside, factors->sums, x);
}
