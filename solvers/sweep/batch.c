/* Cases coming to their lanes and leaving them, and what is recorded in between. */
#include "solvers/sweep/lockstep.h"

/* The driver looks for a blow-up at the end of the span if a species has grown a hundredfold and
 * would double in a thousandth of it. These are on the safe side of that. */
static const double SOARED = 50;
static const double SUDDEN = 2e-3;
enum { FIRST_EVALUATIONS = 2 };

_Static_assert(VT_LANES == 32, "`occupied` has a bit for each lane");

size_t vt_batch_bytes(const vt_batch_plan *plan) {
    size_t row_count = plan->tape.register_count + VT_SPECIES_ROWS * plan->size +
                       plan->screen.bumps.register_count + plan->screen.bumps.output_count;
    return sizeof(vt_batch) + row_count * sizeof(vt_row);
}

vt_status vt_batch_create(vt_arena *arena, const vt_batch_plan *plan, vt_batch **out,
                          vt_error *err) {
    const vt_model *model = plan->ivp->model;
    vt_batch *batch = *out = vt_alloc_aligned(arena, 1, sizeof *batch);
    vt_lanes lanes;
    VT_TRY(vt_lanes_create(arena, &plan->stages[1].tape, &lanes, err));
    batch->plan = plan;
    batch->registers = lanes.registers;
    batch->species = (void *)(lanes.registers + plan->tape.register_count);
    batch->bumps_before = vt_alloc_aligned(arena, plan->screen.bumps.output_count, sizeof(vt_row));
    VT_TRY(vt_lanes_create(arena, &plan->screen.bumps, &batch->bumps, err));
    batch->ranges = vt_interval_registers(arena, &plan->screen.tape);
    batch->scratch = VT_NEW(arena, double, 4 * plan->size);
    batch->in_group = VT_NEW(arena, bool, plan->size);
    batch->node_flags = VT_NEW(arena, bool, model->graph->count);
    vt_expressions rates = vt_model_expressions(model, model->rates, plan->size);
    return vt_evaluator_create(arena, &rates, model->inputs, &batch->evaluator, err);
}

bool vt_batch_has_room(const vt_batch *batch) {
    return batch->occupied != UINT32_MAX;
}

bool vt_batch_is_empty(const vt_batch *batch) {
    return batch->occupied == 0;
}

void vt_batch_add(vt_batch *batch, const double *inputs, const double *initial,
                  vt_outcome *outcome) {
    const vt_batch_plan *plan = batch->plan;
    int lane = __builtin_ctz(~batch->occupied);
    outcome->solved = false;
    batch->tenants[lane] = (vt_tenant){.outcome = outcome};
    if (!vt_admit_case(batch, lane, inputs, initial)) return;
    batch->occupied |= 1U << lane;
    for (size_t i = 0; plan->recording.kind == VT_RECORD_SUMMARY && i < plan->size; i++) {
        vt_summary_start(outcome->record + i * VT_SUMMARY_SIZE, initial[i]);
    }
}

/* The occupied lanes in which the flag is set. */
VT_VECTORIZED static uint32_t lanes_with(const vt_batch *batch, const vt_row flags) {
    static const double BIT[VT_LANES] = {
        0x1p0,  0x1p1,  0x1p2,  0x1p3,  0x1p4,  0x1p5,  0x1p6,  0x1p7,  0x1p8,  0x1p9,  0x1p10,
        0x1p11, 0x1p12, 0x1p13, 0x1p14, 0x1p15, 0x1p16, 0x1p17, 0x1p18, 0x1p19, 0x1p20, 0x1p21,
        0x1p22, 0x1p23, 0x1p24, 0x1p25, 0x1p26, 0x1p27, 0x1p28, 0x1p29, 0x1p30, 0x1p31};
    double mask = 0; /* exact in any order */
#pragma omp simd reduction(+ : mask)
    for (int l = 0; l < VT_LANES; l++) mask += flags[l] * BIT[l];
    return (uint32_t)mask & batch->occupied;
}

/* Removes the first lane from a set. */
static int take_lane(uint32_t *set) {
    int lane = __builtin_ctz(*set);
    *set &= *set - 1;
    return lane;
}

/* An extra stage may leave the domain where the step did not; the lane then gives up. */
static vt_arc arc_of(vt_batch *batch, int lane, size_t species) {
    vt_arc arc = {.start = batch->species[species][VT_ROW_Y][lane]};
#pragma GCC unroll 8
    for (size_t k = 1; k <= VT_ARC_DEGREE; k++) {
        arc.rise[k] = batch->species[species][VT_ROW_RISE + k][lane];
    }
    if (!isfinite(arc.rise[VT_ARC_DEGREE / 2])) batch->pace.gives_up[lane] = 1;
    return arc;
}

static void record_summary(vt_batch *batch, int lane) {
    const vt_ivp *ivp = batch->plan->ivp;
    double *record = batch->tenants[lane].outcome->record;
    double share = batch->pace.step[lane] / (ivp->t1 - ivp->t0);
    for (size_t i = 0; i < batch->plan->size; i++) {
        vt_arc arc = arc_of(batch, lane, i);
        vt_summary_add(record + i * VT_SUMMARY_SIZE, &arc, share,
                       batch->species[i][VT_ROW_Y1][lane]);
    }
}

static bool sample_is_due(const vt_batch *batch, int lane, size_t index) {
    const vt_recording *recording = &batch->plan->recording;
    return index < recording->time_count &&
           batch->plan->direction * (recording->times[index] - batch->pace.target[lane]) <= 0;
}

static void record_samples(vt_batch *batch, int lane) {
    const vt_batch_plan *plan = batch->plan;
    vt_tenant *tenant = &batch->tenants[lane];
    size_t end = tenant->samples;
    while (sample_is_due(batch, lane, end)) end++;
    for (size_t i = 0; i < plan->size; i++) {
        vt_arc arc = arc_of(batch, lane, i);
        for (size_t row = tenant->samples; row < end; row++) {
            double s = (plan->recording.times[row] - batch->pace.t[lane]) / batch->pace.step[lane];
            double value = s < 1 ? vt_arc_at(&arc, s) : batch->species[i][VT_ROW_Y1][lane];
            tenant->outcome->record[row * plan->size + i] = value;
        }
    }
    tenant->samples = end;
}

static void record_steps(vt_batch *batch) {
    bool summarises = batch->plan->recording.kind == VT_RECORD_SUMMARY;
    bool has_arcs = false;
    uint32_t moving = lanes_with(batch, batch->pace.accepted);
    while (moving) {
        int lane = take_lane(&moving);
        if (batch->pace.gives_up[lane] != 0) continue;
        if (!summarises && !sample_is_due(batch, lane, batch->tenants[lane].samples)) continue;
        if (!has_arcs) vt_compute_arcs(batch);
        has_arcs = true;
        batch->tenants[lane].dense_steps++;
        (summarises ? record_summary : record_samples)(batch, lane);
    }
}

static bool may_end_on_blow_up(const vt_batch *batch, int lane) {
    const vt_ivp *ivp = batch->plan->ivp;
    for (size_t i = 0; i < batch->plan->size; i++) {
        double y = batch->species[i][VT_ROW_Y][lane];
        double growth = (ivp->t1 - ivp->t0) * batch->species[i][VT_ROW_K][lane] / y;
        if (SUDDEN * growth > 1 && fabs(y) > SOARED * fabs(batch->species[i][VT_ROW_INITIAL][lane]))
            return true;
    }
    return false;
}

static void finish_case(const vt_batch *batch, int lane) {
    const vt_batch_plan *plan = batch->plan;
    const vt_tenant *tenant = &batch->tenants[lane];
    vt_outcome *outcome = tenant->outcome;
    for (size_t i = 0; i < plan->size; i++) {
        if (plan->recording.kind == VT_RECORD_FINAL)
            outcome->record[i] = batch->species[i][VT_ROW_Y][lane];
        if (plan->recording.kind != VT_RECORD_SUMMARY) continue;
        vt_summary_finish(outcome->record + i * VT_SUMMARY_SIZE);
    }
    size_t attempts = (size_t)batch->pace.attempts[lane];
    size_t stages = (size_t)plan->tableau->stages;
    size_t extra_stages = (size_t)plan->tableau->dense_stages - stages - 1;
    outcome->solved = true;
    outcome->steps = (size_t)batch->pace.steps[lane];
    outcome->rejected = attempts - outcome->steps;
    outcome->evaluations =
        FIRST_EVALUATIONS + attempts * stages + tenant->dense_steps * extra_stages;
}

static void follow_scales(vt_batch *batch) {
    vt_row has_changed;
    vt_note_scales(batch, has_changed);
    for (uint32_t changed = lanes_with(batch, has_changed); changed;) {
        int lane = take_lane(&changed);
        if (vt_follow_lane_groups(batch, lane)) continue;
        batch->pace.gives_up[lane] = batch->pace.leaves[lane] = 1;
    }
}

void vt_batch_step(vt_batch *batch) {
    vt_pace *pace = &batch->pace;
    vt_attempt_steps(batch);
    vt_judge_steps(batch);
    if (batch->plan->recording.kind != VT_RECORD_FINAL) record_steps(batch);
    vt_commit_steps(batch);
    if (batch->plan->follows_scales) follow_scales(batch);

    uint32_t leaving = lanes_with(batch, pace->leaves);
    batch->occupied &= ~leaving;
    while (leaving) {
        int lane = take_lane(&leaving);
        pace->h[lane] = 0;
        if (pace->gives_up[lane] != 0 || may_end_on_blow_up(batch, lane)) continue;
        if (!vt_lane_is_unresolved(batch, lane)) finish_case(batch, lane);
    }
}
