/* The size of an adaptive method's steps. */
#include "solvers/ode/driver.h"

#include <float.h>

/* Attempts that leave the domain are counted in batches. A batch that advances the run by less
 * than this part of its way so far is pinned against the edge of the domain. */
enum { UNDEFINED_BATCH = 256 };
static const double PINNED_PROGRESS = 1e-6;

static double shortest_step(const vt_run *run) {
    return 4 * DBL_EPSILON * fabs(run->t) + DBL_MIN;
}

static void set_step(vt_run *run, double size) {
    double most = run->ivp.options.max_step;
    run->h = run->direction * (most > 0 && size > most ? most : size);
}

static double scaled_norm(const vt_run *run, const double *values) {
    double largest = 0;
    for (size_t i = 0; i < run->size; i++) {
        double size = run->y[i] != 0 ? run->y[i] : VT_ASSUMED_SIZE;
        double ratio = fabs(values[i]) / vt_error_scale(&run->tolerance, i, size, 0);
        if (ratio > largest) largest = ratio;
    }
    return largest;
}

/* From the first two derivatives, as in Hairer, Norsett and Wanner 1993, II.4, but free of the unit
 * of time. Under a mass matrix the rates are no derivatives, so the steps start small and grow. */
static double estimate_first_step(vt_run *run, double remaining) {
    if (run->system->mass) return 1e-8 * remaining;
    double rtol = run->tolerance.rtol;
    double speed = rtol * scaled_norm(run, run->f); /* relative change in unit time */
    double trial = fmin(0.01 / speed, 1e-3 * remaining);
    double *point = run->step.y1;
    double *change = run->step.f1;
    for (size_t i = 0; i < run->size; i++)
        point[i] = run->y[i] + run->direction * trial * run->f[i];
    vt_system_rates(run->system, run->t + run->direction * trial, point, change);
    for (size_t i = 0; i < run->size; i++) change[i] -= run->f[i];
    double bend = sqrt(rtol * scaled_norm(run, change) / trial);
    double reach = pow(rtol, 1.0 / run->method->error_order);
    return fmin(100 * trial, reach / fmax(speed, bend));
}

void vt_choose_first_step(vt_run *run) {
    double size = estimate_first_step(run, fabs(run->end - run->t));
    if (run->h != 0) size = fmin(size, fabs(run->h));
    set_step(run, fmax(size, 100 * shortest_step(run)));
}

static double whole_power(double base, int exponent) {
    double result = 1;
    for (; exponent > 0; exponent /= 2) {
        if (exponent % 2 == 1) result *= base;
        base *= base;
    }
    return result;
}

/* The error to plan the next step by, given how its constant has changed since the step before. */
static double expected_error(const vt_run *run) {
    double error = run->step.error;
    int order = run->method->error_order;
    if (run->last_h == 0) return error;
    double shrinkage = whole_power(run->last_h / fabs(run->step.h), order);
    /* If it is growing, expect that to go on (Gustafsson 1994). */
    double base = run->last_error > VT_TREND_BASE ? run->last_error : VT_TREND_BASE;
    double trend = error * (shrinkage / base);
    if (trend > 1 && error > VT_TREND_THRESHOLD) return error * trend;
    /* The estimate of dop853 is a square, and dips steeply where its root changes sign. */
    double least = order == 8 ? VT_STEEPEST_FALL * run->last_error / shrinkage : 0;
    return error > least ? error : least;
}

void vt_control_accepted(vt_run *run) {
    const vt_step *step = &run->step;
    double taken = fabs(step->h);
    double error = expected_error(run);
    run->last_h = taken;
    run->last_error = step->error;

    double size = fabs(step->next_h);
    if (size == 0) {
        double factor = vt_step_factor(error, run->method->error_order);
        size = taken * (step->retry && factor > 1 ? 1 : factor);
        /* A step that was cut short to end on a switch says little about the next. */
        if (2 * taken < fabs(run->h) && factor >= 1 && size < fabs(run->h)) size = fabs(run->h);
    }
    set_step(run, size);
}

void vt_control_rejected(vt_run *run) {
    const vt_step *step = &run->step;
    bool left_domain = isnan(step->error);
    double size = fabs(step->h) * vt_step_factor(step->error, run->method->error_order);
    if (step->error <= 1) size = fabs(step->h) / 2; /* for the sake of a population */
    if (step->error > 1 && step->next_h != 0) size = fabs(step->next_h);
    set_step(run, size);

    if (!left_domain || ++run->undefined_trials < UNDEFINED_BATCH) return;
    double progress = fabs(run->t - run->undefined_since);
    if (progress <= PINNED_PROGRESS * fabs(run->t - run->start)) run->h = 0;
    run->undefined_trials = 0;
    run->undefined_since = run->t;
}

bool vt_step_has_collapsed(const vt_run *run) {
    return fabs(run->h) < shortest_step(run) && fabs(run->h) < fabs(run->end - run->t);
}
