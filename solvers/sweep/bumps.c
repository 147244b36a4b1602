/* A lane gives up where the driver would shorten a step that passes over a narrow bump or front of
 * the state (ode/bumps.c). */
#include "solvers/sweep/lockstep.h"

#include <string.h>

/* Over an argument no larger than this, some stage of a step falls on the feature. */
static const double VISIBLE = 16;

static void evaluate_bumps(vt_batch *batch, const vt_row t, int state_row) {
    const vt_lanes *bumps = &batch->bumps;
    memcpy(vt_lanes_time(bumps), t, sizeof(vt_row));
    for (size_t i = 0; i < batch->plan->size; i++) {
        memcpy(vt_lanes_state(bumps, i), batch->species[i][state_row], sizeof(vt_row));
    }
    vt_lanes_run(bumps);
}

VT_VECTORIZED void vt_check_bumps(vt_batch *batch) {
    vt_pace *pace = &batch->pace;
    size_t count = batch->bumps.tape->output_count;
    vt_row *before = batch->bumps_before;
    evaluate_bumps(batch, pace->t, VT_ROW_Y);
    for (size_t k = 0; k < count; k++) {
        memcpy(before[k], vt_lanes_output(&batch->bumps, k), sizeof(vt_row));
    }
    evaluate_bumps(batch, pace->target, VT_ROW_Y1);
    for (size_t k = 0; k < count; k += 2) {
        const double *centre = vt_lanes_output(&batch->bumps, k);
        const double *argument = vt_lanes_output(&batch->bumps, k + 1);
        VT_EACH_LANE(l) {
            double passes = before[k][l] * centre[l] < 0 ? 1 : 0;
            double is_narrow = fabs(before[k + 1][l]) + fabs(argument[l]) > VISIBLE ? 1 : 0;
            pace->gives_up[l] += (1 - pace->gives_up[l]) * pace->accepted[l] * passes * is_narrow;
        }
    }
}
