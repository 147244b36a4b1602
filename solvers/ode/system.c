#include "solvers/ode/system.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Near the square root of the rounding unit. At zero there is no size to be relative to. */
static const double RELATIVE_NUDGE = 1e-8;
static const double NUDGE_AT_ZERO = 1e-12;

static bool column_is_finite(const vt_matrix *matrix, size_t column) {
    size_t end = vt_shape_end_row(matrix->shape, column);
    for (size_t row = vt_shape_first_row(matrix->shape, column); row < end; row++) {
        if (!isfinite(*vt_matrix_at(matrix, row, column))) return false;
    }
    return true;
}

static double nudged(double value) {
    return value == 0 ? NUDGE_AT_ZERO : value * (1 + RELATIVE_NUDGE);
}

/* Mends the columns first, first + spacing, ..., whose rows do not overlap, with one evaluation. */
static void mend_columns(vt_system *system, double t, const double *y, double *scratch,
                         size_t first, size_t spacing, vt_matrix *jacobian) {
    size_t size = system->shape.size;
    const double *rates = scratch;
    double *point = scratch + size;
    double *nudged_rates = scratch + 2 * size;
    memcpy(point, y, size * sizeof *y);
    bool any = false;
    for (size_t column = first; column < size; column += spacing) {
        if (column_is_finite(jacobian, column)) continue;
        point[column] = nudged(y[column]);
        any = true;
    }
    if (!any) return;
    vt_system_rates(system, t, point, nudged_rates);
    for (size_t column = first; column < size; column += spacing) {
        size_t end = vt_shape_end_row(system->shape, column);
        for (size_t row = vt_shape_first_row(system->shape, column); row < end; row++) {
            double *entry = vt_matrix_at(jacobian, row, column);
            if (isfinite(*entry)) continue;
            double slope = (nudged_rates[row] - rates[row]) / (point[column] - y[column]);
            *entry = isfinite(slope) ? slope : 0;
        }
    }
}

void vt_system_jacobian(vt_system *system, double t, const double *y, double *scratch,
                        vt_matrix *out) {
    system->jacobian(system->context, t, y, out);
    size_t size = system->shape.size;
    if (vt_all_within(out->entries, size * out->stride, DBL_MAX)) return;

    vt_system_rates(system, t, y, scratch);
    for (size_t first = 0; first < out->stride && first < size; first++) {
        mend_columns(system, t, y, scratch, first, out->stride, out);
    }
}
