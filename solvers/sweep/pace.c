/* Step control in all lanes at once. It is the driver's (ode/control.c) without branches, so that
 * a case takes the same steps here as there, but for rounding. */
#include "solvers/model/elementary.h"
#include "solvers/sweep/lockstep.h"

#define INLINE static inline __attribute__((always_inline))

/* A species that keeps less of itself in one step needs the driver's logarithms. */
static const double LEAST_KEPT = 0.05;
/* Anything larger may be on its way to overflow. */
static const double LARGEST_VALUE = 1e150;
/* A case is stiff after this many suspicious steps. A step in a lane is so much cheaper than one of
 * the driver that the case leaves only if it has many to go. */
static const double PATIENCE = 6;
static const double FEWEST_STEPS_LEFT = 400;

INLINE double larger(double a, double b) {
    return a > b ? a : b;
}

INLINE double smaller(double a, double b) {
    return a < b ? a : b;
}

INLINE double flag(bool holds) {
    return holds ? 1.0 : 0.0;
}

/* Sets the error, the reach (as vt_explicit_stiffness has it) and `unsafe`. */
INLINE void measure(vt_batch *batch) {
    const vt_batch_plan *plan = batch->plan;
    vt_pace *pace = &batch->pace;
    size_t size = plan->size;
    double rtol = plan->ivp->options.rtol;
    vt_row *end_rates = batch->k + (size_t)plan->tableau->stages * size;
    vt_row *last_rates = end_rates - size;
    vt_row fine, coarse, rate_gaps, point_gaps;
    VT_EACH_LANE(l) fine[l] = coarse[l] = rate_gaps[l] = point_gaps[l] = pace->unsafe[l] = 0;

    for (size_t i = 0; i < size; i++) {
        VT_EACH_LANE(l) {
            double y0 = batch->y[i][l];
            double y1 = batch->y1[i][l];
            double weight = 1 / (batch->atol[i][l] + rtol * larger(fabs(y0), fabs(y1)));
            double error = fabs(weight * batch->errors[i][l]);
            fine[l] = larger(fine[l], error);
            coarse[l] = larger(coarse[l], fabs(weight * batch->errors[size + i][l]));

            double rate_gap = weight * pace->step[l] * (end_rates[i][l] - last_rates[i][l]);
            double point_gap =
                weight * (fabs(y1 - batch->last_stage[i][l]) + DBL_EPSILON * fabs(y1));
            rate_gaps[l] += rate_gap * rate_gap;
            point_gaps[l] += point_gap * point_gap;

            double sign = batch->sign[i][l];
            double least = larger(batch->least[i][l], LEAST_KEPT * sign * y0);
            double bulk = error + fabs(y1) + fabs(end_rates[i][l]);
            double unsafe = sign * y1 < least ? 1 : pace->unsafe[l];
            pace->unsafe[l] = bulk < LARGEST_VALUE ? unsafe : 1;
        }
    }
    VT_EACH_LANE(l) {
        double ratio = coarse[l] / fine[l];
        pace->error[l] = ratio < LARGEST_VALUE ? fine[l] / sqrt(1 + 0.01 * ratio * ratio) : fine[l];
        pace->reach_squared[l] = rate_gaps[l] / point_gaps[l];
    }
}

INLINE double power(double x, int order) {
    double result = x;
#pragma GCC unroll 8
    for (int k = 1; k < order; k++) result *= x;
    return result;
}

/* The next size, for a pair of order 8 or 5. Bounds on the error stand in for those on the factor.
 */
INLINE void resize(vt_pace *pace, int order, double longest) {
    VT_EACH_LANE(l) {
        double error = pace->error[l];
        double taken = fabs(pace->step[l]);
        bool passes = error <= 1;
        double trend = error / pace->last_error[l] * power(pace->last_h[l] / taken, order);
        trend = passes ? trend : 1;
        trend = error > 1e-3 ? trend : 1;
        double expected = larger(smaller(error * larger(trend, 1), 1e30), 1e-30);
        double root = order == 8 ? sqrt(sqrt(sqrt(expected)))
                                 : vt_vector_exp(vt_vector_log(expected) / order);
        double factor = smaller(larger(0.9 / root, 0.2), pace->was_accepted[l] != 0 ? 5 : 1);
        double size = smaller(taken * factor, longest);
        pace->h[l] = pace->h[l] != 0 ? size : 0;
        pace->last_h[l] = passes ? taken : pace->last_h[l];
        pace->last_error[l] = passes ? larger(error, 1e-2) : pace->last_error[l];
        pace->accepted[l] = flag(passes);
    }
}

VT_VECTORIZED void vt_judge_steps(vt_batch *batch) {
    const vt_batch_plan *plan = batch->plan;
    vt_pace *pace = &batch->pace;
    measure(batch);
    if (plan->error_order == 8) {
        resize(pace, 8, plan->longest_step);
    } else {
        resize(pace, 5, plan->longest_step);
    }
    double suspicious = plan->suspicious_reach * plan->suspicious_reach;
    double shortest = plan->shortest_step;
    double end = plan->ivp->t1;
    VT_EACH_LANE(l) {
        double accepted = pace->accepted[l];
        double evidence = pace->reach_squared[l] > suspicious ? accepted : -accepted;
        pace->suspicion[l] = smaller(larger(pace->suspicion[l] + evidence, 0), PATIENCE);
        double left = fabs(end - pace->target[l]);
        double is_stiff =
            left > FEWEST_STEPS_LEFT * pace->h[l] ? flag(pace->suspicion[l] == PATIENCE) : 0;
        double collapses = flag(pace->h[l] < smaller(shortest, left));
        double is_unsafe = isnan(pace->error[l]) ? 1 : accepted * pace->unsafe[l];
        pace->gives_up[l] = larger(is_unsafe, larger(is_stiff, collapses));
        pace->was_accepted[l] = accepted;
        pace->steps[l] += accepted;
        pace->attempts[l] += 1;
    }
}

VT_VECTORIZED void vt_commit_steps(vt_batch *batch) {
    size_t size = batch->plan->size;
    vt_pace *pace = &batch->pace;
    double end = batch->plan->ivp->t1;
    vt_row *end_rates = batch->k + (size_t)batch->plan->tableau->stages * size;
    for (size_t i = 0; i < size; i++) {
        VT_EACH_LANE(l) {
            bool moves = pace->accepted[l] > pace->gives_up[l];
            double y0 = batch->y[i][l];
            double y1 = batch->y1[i][l];
            double f0 = batch->k[i][l];
            double f1 = end_rates[i][l];
            double y = moves ? y1 : y0;
            batch->y[i][l] = y;
            batch->k[i][l] = moves ? f1 : f0;
            batch->least[i][l] =
                larger(batch->least[i][l], VT_LANE_DECLINE * batch->sign[i][l] * y);
        }
    }
    VT_EACH_LANE(l) {
        double t = pace->t[l];
        double target = pace->target[l];
        t = pace->accepted[l] != 0 ? target : t;
        pace->t[l] = t;
        pace->leaves[l] = larger(pace->gives_up[l], flag(t == end));
    }
}
