/* Bounds come from the polynomial of degree 8 through the Chebyshev points of the step. It is the
 * dense output itself for every Runge-Kutta method, and very near it for a convergent series. */
#include "solvers/watch/path.h"

#include <math.h>

enum { POINTS = 9 };

/* (1 - cos(k pi / 8)) / 2 */
static const double NODES[POINTS] = {
    0,   0.03806023374435663, 0.1464466094067262, 0.3086582838174551,
    0.5, 0.6913417161825449,  0.8535533905932737, 0.9619397662556434,
    1,
};

vt_status vt_path_prepare(vt_arena *arena, vt_path *path, vt_error *err) {
    path->fit = vt_alloc(arena, path->size, POINTS * sizeof(double));
    return vt_arena_check(arena, err);
}

void vt_path_reset(vt_path *path, double start, double end) {
    path->start = start;
    path->end = end;
    path->is_fitted = false;
}

/* Divided differences: row k of `fit` becomes the coefficient k of Newton's form. */
static void fit_path(vt_path *path) {
    size_t size = path->size;
    for (size_t k = 0; k < POINTS; k++) {
        double t = path->start + NODES[k] * (path->end - path->start);
        path->sample(path->context, t, path->fit + k * size);
    }
    for (size_t level = 1; level < POINTS; level++) {
        for (size_t k = POINTS - 1; k >= level; k--) {
            double *row = path->fit + k * size;
            const double *above = row - size;
            double scale = 1 / (NODES[k] - NODES[k - level]);
            for (size_t i = 0; i < size; i++) row[i] = (row[i] - above[i]) * scale;
        }
    }
    path->is_fitted = true;
}

/* Expands about the middle of [a, b], where the higher terms bound the departure from it. */
void vt_path_bound(vt_path *path, size_t index, double a, double b, vt_interval *value,
                   vt_interval *slope) {
    if (!path->is_fitted) fit_path(path);
    double length = path->end - path->start;
    double centre = (a + (b - a) / 2 - path->start) / length;
    double radius = fabs((b - a) / length) / 2;

    double term[POINTS] = {0};
    for (size_t k = POINTS; k-- > 0;) {
        double offset = centre - NODES[k];
        for (size_t m = POINTS - 1 - k; m > 0; m--) term[m] = term[m] * offset + term[m - 1];
        term[0] = term[0] * offset + path->fit[k * path->size + index];
    }
    double spread = 0;
    double slope_spread = 0;
    for (size_t m = POINTS - 1; m > 0; m--) {
        spread = (spread + fabs(term[m])) * radius;
        if (m > 1) slope_spread = (slope_spread + (double)m * fabs(term[m])) * radius;
    }
    *value = vt_interval_between(term[0] - spread, term[0] + spread);
    *slope =
        vt_interval_between((term[1] - slope_spread) / length, (term[1] + slope_spread) / length);
}
