#include "solvers/runge_kutta/explicit.h"

#include <float.h>

enum { HERMITE_TERMS = 3, DENSE_TERMS = HERMITE_TERMS + VT_MAX_DENSE_ROWS };

vt_status vt_explicit_create(vt_arena *arena, const vt_method_setup *setup,
                             const vt_tableau *tableau, void **state, vt_error *err) {
    size_t size = setup->system->shape.size;
    vt_explicit stepper = {
        .tableau = tableau,
        .system = setup->system,
        .tolerance = setup->tolerance,
        .k = VT_NEW(arena, double, size *(size_t)tableau->dense_stages),
        .last_stage = VT_NEW(arena, double, size),
        .dense = VT_NEW(arena, double, size *DENSE_TERMS),
        .scratch = VT_NEW(arena, double, size),
    };
    *state = vt_copy(arena, &stepper, 1, sizeof stepper);
    return vt_arena_check(arena, err);
}

/* Done on first use, as most steps of a long run hold no output time. */
static void prepare_dense(vt_explicit *stepper, const vt_step *step) {
    const vt_tableau *tableau = stepper->tableau;
    size_t size = stepper->system->shape.size;
    double h = step->h;
    for (size_t i = 0; i < size; i++) stepper->k[(size_t)tableau->stages * size + i] = step->f1[i];
    for (int stage = tableau->stages + 1; stage < tableau->dense_stages; stage++) {
        vt_explicit_stage(tableau, stage, stepper, step, stepper->scratch);
        vt_system_rates(stepper->system, step->t + tableau->c[stage] * h, stepper->scratch,
                        stepper->k + (size_t)stage * size);
    }
    for (size_t i = 0; i < size; i++) {
        double *term = stepper->dense + i * DENSE_TERMS;
        double change = step->y1[i] - step->y0[i];
        term[0] = change;
        term[1] = h * step->f0[i] - change;
        term[2] = 2 * change - h * (step->f0[i] + step->f1[i]);
        for (int row = 0; row < tableau->dense_rows; row++) {
            double sum =
                vt_weighted_sum(tableau->dense[row], tableau->dense_stages, stepper->k + i, size);
            /* An extra stage may leave the domain where the step did not; the cubic remains. */
            term[HERMITE_TERMS + row] = isfinite(sum) ? h * sum : 0;
        }
    }
    stepper->has_dense = true;
}

/* y0 + s (T_0 + r (T_1 + s (T_2 + r (T_3 + ...)))), with s = theta and r = 1 - theta. */
void vt_explicit_interpolate(void *state, const vt_step *step, double theta, double *y,
                             double *slope) {
    vt_explicit *stepper = state;
    if (!stepper->has_dense) prepare_dense(stepper, step);
    for (size_t i = 0; i < stepper->system->shape.size; i++) {
        const double *term = stepper->dense + i * DENSE_TERMS;
        double value = 0;
        double derivative = 0;
#pragma GCC unroll 8
        for (int m = DENSE_TERMS - 1; m >= 0; m--) {
            double factor = m % 2 == 0 ? theta : 1 - theta;
            value += term[m];
            derivative = derivative * factor + (m % 2 == 0 ? value : -value);
            value *= factor;
        }
        y[i] = step->y0[i] + value;
        if (slope) slope[i] = derivative / step->h;
    }
}

/* The last stage and y1 are two points at one time, whose difference lies mostly along the fastest
 * mode, so the difference of their rates gives its eigenvalue (Hairer and Wanner 1996, IV.2). */
double vt_explicit_stiffness(void *state, const vt_step *step) {
    const vt_explicit *stepper = state;
    size_t size = stepper->system->shape.size;
    const double *last_rates = stepper->k + (size_t)(stepper->tableau->stages - 1) * size;
    double rates = 0;
    double points = 0;
    for (size_t i = 0; i < size; i++) {
        double weight = 1 / vt_error_scale(stepper->tolerance, i, step->y0[i], step->y1[i]);
        double rounding = DBL_EPSILON * fabs(step->y1[i]);
        double rate_gap = weight * step->h * (step->f1[i] - last_rates[i]);
        double point_gap = weight * (fabs(step->y1[i] - stepper->last_stage[i]) + rounding);
        rates += rate_gap * rate_gap;
        points += point_gap * point_gap;
    }
    return points > 0 ? sqrt(rates / points) : 0;
}
