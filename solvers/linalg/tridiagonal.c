#include "solvers/linalg/tridiagonal.h"

#include "solvers/linalg/quad.h"
#include "solvers/model/lanes.h"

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

/* A sweep z_i = b_i - l_i z_(i-1) waits for each value before it can compute the next. Written out
 * four times it gives z_i from z_(i-4), so that four rows are one vector and wait only once. */
enum { ROWS = VT_QUAD_SIZE };
#define OF VT_QUAD

/* Solves with L, and then with D. */
VT_VECTORIZED static void sweep_down(const vt_tridiagonal *factors, double *x) {
    size_t size = factors->size;
    const double *lower = factors->beside;
    const double *reciprocal = factors->sums;
    size_t i = 0;
    double carried = 0;
    if (size >= ROWS) {
        double second = x[1] - lower[0] * x[0];
        double third = x[2] - lower[1] * second;
        vt_quad z = {x[0], second, third, x[3] - lower[2] * third};
        for (i = ROWS; i + ROWS <= size; i += ROWS) {
            const double *b = x + i;
            const double *l = lower + i - 1;
            vt_quad own = OF(b) - OF(l) * (OF(b - 1) - OF(l - 1) * (OF(b - 2) - OF(l - 2) * OF(b - 3)));
            vt_quad passed = (OF(l) * OF(l - 1)) * (OF(l - 2) * OF(l - 3));
            VT_QUAD_AT(x + i - ROWS) = z * OF(reciprocal + i - ROWS);
            z = own + passed * z;
        }
        VT_QUAD_AT(x + i - ROWS) = z * OF(reciprocal + i - ROWS);
        carried = lower[i - 1] * z[ROWS - 1];
    }
    for (; i < size; i++) {
        double z = x[i] - carried;
        x[i] = z * reciprocal[i];
        carried = lower[i] * z;
    }
}

/* Solves with the transpose of L. The rows from `end` on are done, or are in z. */
VT_VECTORIZED static void sweep_up(const vt_tridiagonal *factors, double *x) {
    const double *lower = factors->beside;
    size_t end = factors->size - 1;
    if (factors->size >= ROWS) {
        end = factors->size - ROWS;
        double third = x[end + 2] - lower[end + 2] * x[end + 3];
        double second = x[end + 1] - lower[end + 1] * third;
        vt_quad z = {x[end] - lower[end] * second, second, third, x[end + 3]};
        for (; end >= ROWS; end -= ROWS) {
            const double *b = x + end - ROWS;
            const double *l = lower + end - ROWS;
            vt_quad own = OF(b) - OF(l) * (OF(b + 1) - OF(l + 1) * (OF(b + 2) - OF(l + 2) * OF(b + 3)));
            vt_quad passed = (OF(l) * OF(l + 1)) * (OF(l + 2) * OF(l + 3));
            VT_QUAD_AT(x + end) = z;
            z = own + passed * z;
        }
        VT_QUAD_AT(x + end) = z;
    }
    for (; end > 0; end--) x[end - 1] -= lower[end - 1] * x[end];
}

void vt_tridiagonal_solve(const vt_tridiagonal *factors, double *x) {
    sweep_down(factors, x);
    sweep_up(factors, x);
}
