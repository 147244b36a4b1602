/* Telling a pole from a denominator that vanishes harmlessly. */
#include "solvers/model/explain.h"
#include "solvers/ode/driver.h"

#include <float.h>

/* A zero denominator may be harmless, as in sin(t)/t. At a true pole, the distance d to it times
 * the growth of the rate does not shrink with d. The state is taken as y - d slope. */
vt_status vt_examine_pole(vt_run *run, const vt_guard *pole, double t, const double *y,
                          const double *slope, vt_error *err) {
    enum { SAMPLES = 3 };
    static const double DISTANCES[SAMPLES] = {1e-6, 1e-9, 1e-12};
    size_t size = run->size;
    double *point = vt_alloc(run->arena, size, (SAMPLES + 1) * sizeof(double));
    VT_TRY(vt_arena_check(run->arena, err));
    double *rates = point + size;
    double length = fmax(fabs(t), 1e-3 * fabs(t - run->start));
    for (size_t s = 0; s < SAMPLES; s++) {
        double back = run->direction * DISTANCES[s] * length;
        for (size_t i = 0; i < size; i++) point[i] = y[i] - (slope ? back * slope[i] : 0);
        vt_system_rates(run->system, t - back, point, rates + s * size);
    }
    size_t victim = 0;
    for (; victim < size; victim++) {
        const double *f = rates + victim;
        double far = DISTANCES[1] * fabs(f[size] - f[0]);
        double near = DISTANCES[2] * fabs(f[2 * size] - f[size]);
        if (near >= 0.3 * far && near > 100 * DBL_EPSILON * fabs(f[0]) + DBL_MIN) break;
    }
    vt_release(run->arena, point);
    if (victim == size) return VT_OK;

    char name[VT_NAME_SIZE];
    char quote[VT_QUOTE_SIZE];
    vt_name_unknown(run, victim, name);
    vt_quote_node(run->timetable.graph, pole->origin, quote);
    return vt_fail(err, VT_ERR_SOLVE,
                   "The rate of %s becomes infinite at t = %s, where %s has a pole. No solution "
                   "goes past it: end the span earlier, or mend the equation.",
                   name, vt_show_time(run, t).text, quote);
}
