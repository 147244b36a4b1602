/* The rules of stepping that the driver shares with the vector lanes of a sweep. */
#ifndef VT_ODE_RULES_H
#define VT_ODE_RULES_H

#include <math.h>
#include <stdbool.h>

/* Logarithms take over once a species is this far below its peak, or this near to underflow. */
#define VT_DEEP_DECLINE 1e-20
#define VT_NEAR_UNDERFLOW 1e-250
/* Within a step that keeps this part of a species, at a tolerance no looser than this, the dense
 * output cannot err by enough to reach zero. */
#define VT_LEAST_KEPT 0.05
#define VT_LOOSEST_PLAIN_RTOL 1e-3

/* An unknown at zero has no size yet, so the first step assumes this one. */
#define VT_ASSUMED_SIZE 1e-3
/* The size of a step changes by a factor within these. */
#define VT_LEAST_STEP_FACTOR 0.2
#define VT_MOST_STEP_FACTOR 5
/* The steepest fall of the error's constant that is believed, in one step. */
#define VT_STEEPEST_FALL 0.3
/* A trend of the error is measured from no less than the first, and believed above the second. */
#define VT_TREND_BASE 1e-2
#define VT_TREND_THRESHOLD 1e-3

/* An estimate of high order swings widely from step to step, and needs a wider margin to avoid
 * rejections. */
static inline double vt_step_safety(int error_order) {
    return error_order < 8 ? 0.9 : 0.75;
}

/* Whether a step is too long for a train of pulses, given the angles at its ends. */
static inline bool vt_outruns_phase(double before, double after) {
    /* In radians: the stages are then as close as the pulses of sin^2000 are wide. */
    const double longest_turn = 0.25;
    return fabs(after - before) > longest_turn;
}

/* Whether a step may miss a bump, given the centre's guard and the argument at each of its ends. It
 * can also miss a pulse that it starts or ends beside, if that is zero there, as t exp(-t / w) is
 * at t = 0. */
static inline bool vt_leaps_over(const double before[2], const double after[2]) {
    /* Over an argument no larger than this, some stage of a step falls on the feature. */
    const double visible = 16;
    double first = fabs(before[1]);
    double last = fabs(after[1]);
    double nearest = first < last || isnan(last) ? first : last;
    double farthest = first > last || isnan(last) ? first : last;
    if (before[0] * after[0] < 0) return farthest > visible;
    return nearest < visible && farthest > nearest + visible;
}

#endif
