/* As in the driver, a step is taken again at half its length if it may have missed a narrow bump, a
 * front or a pulse. */
#include "solvers/sweep/lockstep.h"

#include <string.h>

/* The error for which step control halves a step, at order 5 as at order 8. */
static const double HALVING_ERROR = 22;

static void evaluate_bumps(vt_batch *batch, const vt_row t, int state_row) {
    const vt_lanes *bumps = &batch->bumps;
    memcpy(vt_lanes_time(bumps), t, sizeof(vt_row));
    for (size_t i = 0; i < batch->plan->size; i++) {
        memcpy(vt_lanes_state(bumps, i), batch->species[i][state_row], sizeof(vt_row));
    }
    vt_lanes_run(bumps);
}

void vt_check_bumps(vt_batch *batch) {
    vt_pace *pace = &batch->pace;
    size_t count = batch->bumps.tape->output_count;
    vt_row *earlier = batch->bumps_before;
    evaluate_bumps(batch, pace->t, VT_ROW_Y);
    for (size_t k = 0; k < count; k++) {
        memcpy(earlier[k], vt_lanes_output(&batch->bumps, k), sizeof(vt_row));
    }
    evaluate_bumps(batch, pace->target, VT_ROW_Y1);
    for (size_t k = 0; k < count; k += 2) {
        bool is_phase = batch->plan->screen.bump_roles[k / 2] == VT_GUARD_PHASE;
        const double *centre = vt_lanes_output(&batch->bumps, k);
        const double *argument = vt_lanes_output(&batch->bumps, k + 1);
        for (int l = 0; l < VT_LANES; l++) {
            const double before[2] = {earlier[k][l], earlier[k + 1][l]};
            const double after[2] = {centre[l], argument[l]};
            bool misses =
                is_phase ? vt_outruns_phase(before[0], after[0]) : vt_leaps_over(before, after);
            if (misses && pace->error[l] <= 1) pace->error[l] = HALVING_ERROR;
        }
    }
}
