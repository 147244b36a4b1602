/* Starting a case in a lane. This is scalar work, done once for each case. */
#include "solvers/sweep/lockstep.h"

/* Copies the inputs, and what is computed from them alone, from the scalar evaluator: they then
 * round as the constants of a single solve do. Returns false unless all are finite. */
static bool load_coefficients(vt_batch *batch, int lane, const double *inputs, bool *has_zero) {
    const vt_tape *tape = &batch->evaluator.tape;
    vt_evaluator_set_inputs(&batch->evaluator, inputs);
    for (size_t k = 0; k < tape->input_count + tape->prelude_length; k++) {
        size_t place = k < tape->input_count ? tape->first_input + k
                                             : tape->code[k - tape->input_count].target;
        double value = batch->evaluator.registers[place];
        if (!isfinite(value)) return false;
        *has_zero |= value == 0;
        batch->registers[place][lane] = value;
    }
    return true;
}

/* The largest of the values over the sizes of their species; NaN if one is. */
static double relative_norm(const vt_batch *batch, int lane, const double *values) {
    double rtol = batch->plan->ivp->options.rtol;
    double largest = 0;
    for (size_t i = 0; i < batch->plan->size; i++) {
        vt_row *rows = batch->species[i];
        double size = rows[VT_ROW_Y][lane] != 0 ? fabs(rows[VT_ROW_Y][lane]) : VT_ASSUMED_SIZE;
        double ratio = fabs(values[i]) / (rows[VT_ROW_ATOL][lane] + rtol * size);
        if (isnan(ratio) || ratio > largest) largest = ratio;
    }
    return rtol * largest;
}

/* The driver's first step, from the first two derivatives; NaN if they have no value. */
static double first_step(vt_batch *batch, int lane, const double *initial) {
    const vt_batch_plan *plan = batch->plan;
    const vt_ivp *ivp = plan->ivp;
    double *rates = batch->scratch + plan->size;
    double *point = rates + plan->size;
    double *change = point + plan->size;
    vt_evaluate(&batch->evaluator, ivp->t0, initial, rates);
    double speed = relative_norm(batch, lane, rates);
    double trial = fmin(0.01 / speed, 1e-3 * fabs(ivp->t1 - ivp->t0));
    for (size_t i = 0; i < plan->size; i++) {
        batch->species[i][VT_ROW_K][lane] = rates[i];
        point[i] = initial[i] + plan->direction * trial * rates[i];
    }
    vt_evaluate(&batch->evaluator, ivp->t0 + plan->direction * trial, point, change);
    for (size_t i = 0; i < plan->size; i++) change[i] -= rates[i];
    double bend = sqrt(relative_norm(batch, lane, change) / trial);
    if (!isfinite(speed + bend)) return NAN;
    return fmin(fmin(100 * trial, plan->first_reach / fmax(speed, bend)), plan->longest_step);
}

bool vt_admit_case(vt_batch *batch, int lane, const double *inputs, const double *initial) {
    const vt_batch_plan *plan = batch->plan;
    double *sign = batch->scratch;
    bool has_zero = false;
    if (!load_coefficients(batch, lane, inputs, &has_zero)) return false;
    if (!vt_screen_passes(&plan->screen, batch->ranges, inputs, initial, has_zero, sign)) {
        return false;
    }
    for (size_t i = 0; i < plan->size; i++) {
        vt_row *rows = batch->species[i];
        rows[VT_ROW_Y][lane] = rows[VT_ROW_INITIAL][lane] = initial[i];
        rows[VT_ROW_SIGN][lane] = sign[i];
    }
    bool is_reshaped = has_zero || plan->screen.may_factor;
    if (!vt_set_lane_tolerance(batch, lane, initial, is_reshaped)) return false;
    double h = first_step(batch, lane, initial);
    if (!(h > plan->shortest_step)) return false;

    for (size_t i = 0; i < plan->ivp->model->input_count; i++) {
        vt_lanes_state(&batch->bumps, plan->size + i)[lane] = inputs[i];
    }
    vt_pace *pace = &batch->pace;
    pace->t[lane] = plan->ivp->t0;
    pace->h[lane] = h;
    pace->was_accepted[lane] = 1;
    pace->last_h[lane] = pace->last_error[lane] = 0;
    pace->suspicion[lane] = pace->steps[lane] = pace->attempts[lane] = 0;
    return true;
}
