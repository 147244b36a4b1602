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

/* A sweep z_i = b_i - l_i z_(i-1) waits for each value before it can compute the next. Put into
 * itself it gives z_i = pair_i + gain_i z_(i-2), and once more it gives z_i from z_(i-4). Then four
 * rows are one vector, and wait only once. The first four are worked out singly. */
enum { ROWS = VT_QUAD_SIZE };
/* The middle four of two quads that lie side by side. */
#define MIDDLE(low, high) __builtin_shufflevector(low, high, 2, 3, 4, 5)

/* Solves with L, and then with D. */
VT_VECTORIZED static void sweep_down(const vt_tridiagonal *factors, double *x) {
    size_t size = factors->size;
    const double *lower = factors->beside;
    const double *reciprocal = factors->sums;
    size_t i = 0;
    double carried = 0;
    if (size >= ROWS) {
        double second = x[1] - lower[0] * x[0];
        vt_quad pair = {0, 0, x[2] - lower[1] * x[1], x[3] - lower[2] * x[2]};
        vt_quad gain = {0, 0, lower[1] * lower[0], lower[2] * lower[1]};
        vt_quad z = {x[0], second, pair[2] + gain[2] * x[0], pair[3] + gain[3] * second};
        for (i = ROWS; i + ROWS <= size; i += ROWS) {
            vt_quad l = VT_QUAD(lower + i - 1);
            vt_quad next_pair = VT_QUAD(x + i) - l * VT_QUAD(x + i - 1);
            vt_quad next_gain = l * VT_QUAD(lower + i - 2);
            VT_QUAD_AT(x + i - ROWS) = z * VT_QUAD(reciprocal + i - ROWS);
            z = (next_pair + next_gain * MIDDLE(pair, next_pair)) +
                (next_gain * MIDDLE(gain, next_gain)) * z;
            pair = next_pair;
            gain = next_gain;
        }
        VT_QUAD_AT(x + i - ROWS) = z * VT_QUAD(reciprocal + i - ROWS);
        carried = lower[i - 1] * z[ROWS - 1];
    }
    for (; i < size; i++) {
        double z = x[i] - carried;
        x[i] = z * reciprocal[i];
        carried = lower[i] * z;
    }
}

/* Solves with the transpose of L, and adds the base. */
VT_VECTORIZED static void sweep_up(const vt_tridiagonal *factors, const double *base, double *x) {
    const double *lower = factors->beside;
    size_t i = factors->size;
    double last = 0;
    if (i >= ROWS) {
        i -= ROWS;
        double third = x[i + 2] - lower[i + 2] * x[i + 3];
        vt_quad pair = {x[i] - lower[i] * x[i + 1], x[i + 1] - lower[i + 1] * x[i + 2], 0, 0};
        vt_quad gain = {lower[i] * lower[i + 1], lower[i + 1] * lower[i + 2], 0, 0};
        vt_quad z = {pair[0] + gain[0] * third, pair[1] + gain[1] * x[i + 3], third, x[i + 3]};
        for (; i >= ROWS; i -= ROWS) {
            vt_quad l = VT_QUAD(lower + i - ROWS);
            vt_quad next_pair = VT_QUAD(x + i - ROWS) - l * VT_QUAD(x + i - ROWS + 1);
            vt_quad next_gain = l * VT_QUAD(lower + i - ROWS + 1);
            VT_QUAD_AT(x + i) = VT_QUAD(base + i) + z;
            z = (next_pair + next_gain * MIDDLE(next_pair, pair)) +
                (next_gain * MIDDLE(next_gain, gain)) * z;
            pair = next_pair;
            gain = next_gain;
        }
        VT_QUAD_AT(x + i) = VT_QUAD(base + i) + z;
        last = z[0];
    }
    while (i-- > 0) {
        last = x[i] - lower[i] * last;
        x[i] = base[i] + last;
    }
}

void vt_tridiagonal_solve(const vt_tridiagonal *factors, const double *base, double *x) {
    sweep_down(factors, x);
    sweep_up(factors, base, x);
}
