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
 * itself it gives z_i from z_(i-2), then from z_(i-4), and then from z_(i-8). So four rows are one
 * vector, and two such vectors are under way at once. The first four rows are worked out singly. */
enum { ROWS = VT_QUAD_SIZE };

/* z = own + gain (z some rows earlier in the sweep), for four rows. */
typedef struct {
    vt_quad own, gain;
} rule;

/* What a sweep remembers of the latest four rows. */
typedef struct {
    rule by_two, by_four;
    vt_quad z, z_before;
} history;

/* The middle four of two quads that lie side by side. */
#define MIDDLE(low, high) __builtin_shufflevector(low, high, 2, 3, 4, 5)

static inline __attribute__((always_inline)) void extend(history *past, const rule *by_two,
                                                         const rule *two_earlier) {
    rule by_four = {by_two->own + by_two->gain * two_earlier->own,
                    by_two->gain * two_earlier->gain};
    vt_quad z = (by_four.own + by_four.gain * past->by_four.own) +
                (by_four.gain * past->by_four.gain) * past->z_before;
    *past = (history){*by_two, by_four, z, past->z};
}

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
        vt_quad first_four = {x[0], second, third, x[3] - lower[2] * third};
        history past = {.by_two.own = first_four, .by_four.own = first_four, .z = first_four};
        for (i = ROWS; i + ROWS <= size; i += ROWS) {
            vt_quad l = VT_QUAD(lower + i - 1);
            rule by_two = {VT_QUAD(x + i) - l * VT_QUAD(x + i - 1), l * VT_QUAD(lower + i - 2)};
            rule two_earlier = {MIDDLE(past.by_two.own, by_two.own),
                                MIDDLE(past.by_two.gain, by_two.gain)};
            VT_QUAD_AT(x + i - ROWS) = past.z * VT_QUAD(reciprocal + i - ROWS);
            extend(&past, &by_two, &two_earlier);
        }
        VT_QUAD_AT(x + i - ROWS) = past.z * VT_QUAD(reciprocal + i - ROWS);
        carried = lower[i - 1] * past.z[ROWS - 1];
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
        double second = x[i + 2] - lower[i + 2] * x[i + 3];
        double third = x[i + 1] - lower[i + 1] * second;
        vt_quad first_four = {x[i] - lower[i] * third, third, second, x[i + 3]};
        history past = {.by_two.own = first_four, .by_four.own = first_four, .z = first_four};
        for (; i >= ROWS; i -= ROWS) {
            const double *b = x + i - ROWS;
            vt_quad l = VT_QUAD(lower + i - ROWS);
            rule by_two = {VT_QUAD(b) - l * VT_QUAD(b + 1), l * VT_QUAD(lower + i - ROWS + 1)};
            rule two_earlier = {MIDDLE(by_two.own, past.by_two.own),
                                MIDDLE(by_two.gain, past.by_two.gain)};
            VT_QUAD_AT(x + i) = VT_QUAD(base + i) + past.z;
            extend(&past, &by_two, &two_earlier);
        }
        VT_QUAD_AT(x + i) = VT_QUAD(base + i) + past.z;
        last = past.z[0];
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
