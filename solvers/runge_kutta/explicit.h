/* The stepper that all explicit Runge-Kutta methods share. */
#ifndef VT_RUNGE_KUTTA_EXPLICIT_H
#define VT_RUNGE_KUTTA_EXPLICIT_H

#include "solvers/ode/method.h"
#include "solvers/runge_kutta/tableau.h"

typedef struct {
    const vt_tableau *tableau;
    vt_system *system;
    const vt_tolerance *tolerance;
    double *k;          /* k_j of unknown i is at [j * size + i] */
    double *last_stage; /* the argument of the step's last k */
    double *dense;      /* the terms of the continuous solution, by unknown */
    double *scratch;
    bool has_dense;
} vt_explicit;

vt_status vt_explicit_create(vt_arena *arena, const vt_method_setup *setup,
                             const vt_tableau *tableau, void **state, vt_error *err);
void vt_explicit_interpolate(void *state, const vt_step *step, double theta, double *y,
                             double *slope);
/* For a tableau whose last stage is at the end of the step. */
double vt_explicit_stiffness(void *state, const vt_step *step);

/* The rest is inline so that each tableau gets a step of its own, unrolled and without its zeros.
 */
#define VT_ALWAYS_INLINE static inline __attribute__((always_inline))

VT_ALWAYS_INLINE double vt_weighted_sum(const double *weights, int count, const double *k,
                                        size_t stride) {
    double sum = -0.0; /* the one value that the compiler may drop from a sum */
#pragma GCC unroll 16
    for (int j = 0; j < count; j++) {
        if (weights[j] != 0) sum += weights[j] * k[(size_t)j * stride];
    }
    return sum;
}

VT_ALWAYS_INLINE void vt_explicit_stage(const vt_tableau *tableau, int stage,
                                        const vt_explicit *stepper, const vt_step *step,
                                        double *y) {
    size_t size = stepper->system->shape.size;
    for (size_t i = 0; i < size; i++) {
        y[i] =
            step->y0[i] + step->h * vt_weighted_sum(tableau->a[stage], stage, stepper->k + i, size);
    }
}

VT_ALWAYS_INLINE double vt_explicit_error(const vt_tableau *tableau, const vt_explicit *stepper,
                                          const vt_step *step) {
    size_t size = stepper->system->shape.size;
    int count = tableau->stages + 1;
    double fine = 0;
    double coarse = 0;
    for (size_t i = 0; i < size; i++) {
        const double *k = stepper->k + i;
        double weight = step->h / vt_error_scale(stepper->tolerance, i, step->y0[i], step->y1[i]);
        double error = fabs(weight * vt_weighted_sum(tableau->error, count, k, size));
        double coarse_error = fabs(weight * vt_weighted_sum(tableau->coarse_error, count, k, size));
        if (isnan(error)) return error;
        if (error > fine) fine = error;
        if (coarse_error > coarse) coarse = coarse_error;
    }
    if (coarse == 0 || fine == 0) return fine;
    double ratio = coarse / fine;
    return isfinite(ratio * ratio) ? fine / sqrt(1 + 0.01 * ratio * ratio) : fine;
}

VT_ALWAYS_INLINE void vt_explicit_attempt(const vt_tableau *tableau, vt_explicit *stepper,
                                          vt_step *step) {
    vt_system *system = stepper->system;
    size_t size = system->shape.size;
    int stages = tableau->stages;
    stepper->has_dense = false;
    for (size_t i = 0; i < size; i++) stepper->k[i] = step->f0[i];
#pragma GCC unroll 16
    for (int stage = 1; stage < stages; stage++) {
        vt_explicit_stage(tableau, stage, stepper, step, stepper->last_stage);
        vt_system_rates(system, step->t + tableau->c[stage] * step->h, stepper->last_stage,
                        stepper->k + (size_t)stage * size);
    }
    vt_explicit_stage(tableau, stages, stepper, step, step->y1);
    if (tableau->error[stages] != 0) {
        vt_system_rates(system, step->t + step->h, step->y1, step->f1);
        for (size_t i = 0; i < size; i++) stepper->k[(size_t)stages * size + i] = step->f1[i];
        step->has_f1 = true;
    }
    if (tableau->error[0] != 0) step->error = vt_explicit_error(tableau, stepper, step);
}

/* Defines create_<id> and attempt_<id> for the tableau vt_tableau_<id>. */
#define VT_EXPLICIT_STEPPER(id)                                                                    \
    static vt_status create_##id(vt_arena *arena, const vt_method_setup *setup, void **state,      \
                                 vt_error *err) {                                                  \
        return vt_explicit_create(arena, setup, &vt_tableau_##id, state, err);                     \
    }                                                                                              \
    static vt_status attempt_##id(void *state, vt_step *step, vt_error *err) {                     \
        (void)err;                                                                                 \
        vt_explicit_attempt(&vt_tableau_##id, state, step);                                        \
        return VT_OK;                                                                              \
    }

#endif
