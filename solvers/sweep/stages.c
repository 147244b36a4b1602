/* The stages of a step, in all lanes at once. */
#include "solvers/sweep/lockstep.h"

#define INLINE static inline __attribute__((always_inline))

/* With `count` known to the compiler, the weights stay in registers and the sum is unrolled. */
INLINE void combine_terms(int count, const vt_batch *batch, const vt_stage_sum *sum, vt_row *base,
                          vt_row *out) {
    size_t size = batch->plan->size;
    const double *step = batch->pace.step;
    double weight[VT_MAX_STAGES];
    const double *k[VT_MAX_STAGES];
#pragma GCC unroll 16
    for (int j = 0; j < count; j++) {
        weight[j] = sum->weight[j];
        k[j] = batch->k[(size_t)sum->stage[j] * size];
    }
    for (size_t i = 0; i < size; i++) {
        VT_EACH_LANE(l) {
            double total = -0.0; /* the one value that the compiler may drop from a sum */
#pragma GCC unroll 16
            for (int j = 0; j < count; j++) total += weight[j] * k[j][i * VT_LANES + (size_t)l];
            out[i][l] = base[i][l] + step[l] * total;
        }
    }
}

#define COMBINE(count)                                                                             \
    case count: combine_terms(count, batch, sum, base, out); break

/* out = base + h sum. */
VT_VECTORIZED static void combine(const vt_batch *batch, const vt_stage_sum *sum, vt_row *base,
                                  vt_row *out) {
    switch (sum->count) {
        COMBINE(0);
        COMBINE(1);
        COMBINE(2);
        COMBINE(3);
        COMBINE(4);
        COMBINE(5);
        COMBINE(6);
        COMBINE(7);
        COMBINE(8);
        COMBINE(9);
        COMBINE(10);
        COMBINE(11);
        COMBINE(12);
        COMBINE(13);
        COMBINE(14);
        COMBINE(15);
    default: combine_terms(VT_MAX_STAGES, batch, sum, base, out);
    }
}

INLINE void copy_row(double *restrict out, const double *restrict row) {
#pragma GCC unroll 8
    for (int l = 0; l < VT_LANES; l++) out[l] = row[l];
}

/* Leaves the argument of the stage in the state registers. */
INLINE void evaluate_stage(vt_batch *batch, int stage) {
    const vt_batch_plan *plan = batch->plan;
    const vt_lanes *lanes = &batch->lanes;
    combine(batch, &plan->stages[stage], batch->y, lanes->registers + VT_FIRST_STATE_REGISTER);
    double *time = vt_lanes_time(lanes);
    double c = plan->tableau->c[stage];
    VT_EACH_LANE(l) time[l] = batch->pace.t[l] + c * batch->pace.step[l];
    vt_lanes_run(lanes);
    for (size_t i = 0; i < plan->size; i++) {
        copy_row(batch->k[(size_t)stage * plan->size + i], vt_lanes_output(lanes, i));
    }
}

INLINE void keep_argument(const vt_batch *batch, vt_row *out) {
    for (size_t i = 0; i < batch->plan->size; i++) {
        copy_row(out[i], vt_lanes_state(&batch->lanes, i));
    }
}

VT_VECTORIZED void vt_attempt_steps(vt_batch *batch) {
    const vt_batch_plan *plan = batch->plan;
    vt_pace *pace = &batch->pace;
    double direction = plan->direction;
    double end = plan->ivp->t1;
    VT_EACH_LANE(l) {
        double target = pace->t[l] + direction * pace->h[l];
        pace->target[l] = direction * (end - target) > 0 ? target : end;
        pace->step[l] = pace->target[l] - pace->t[l];
    }
    int stages = plan->tableau->stages;
    for (int stage = 1; stage <= stages; stage++) {
        evaluate_stage(batch, stage);
        if (stage == stages - 1) keep_argument(batch, batch->last_stage);
    }
    keep_argument(batch, batch->y1);
    combine(batch, &plan->error, batch->zeros, batch->errors);
    combine(batch, &plan->coarse_error, batch->zeros, batch->errors + plan->size);
}

VT_VECTORIZED void vt_compute_arcs(vt_batch *batch) {
    const vt_batch_plan *plan = batch->plan;
    for (int stage = plan->tableau->stages + 1; stage < plan->tableau->dense_stages; stage++) {
        evaluate_stage(batch, stage);
    }
    for (size_t k = 1; k <= VT_ARC_DEGREE; k++) {
        combine(batch, &plan->rises[k], batch->zeros, batch->rises + k * plan->size);
    }
}
