#include "api/accuracy/duet.h"

vt_status vt_duet_create(vt_arena *arena, const vt_ivp *ivp, const vt_reference *reference,
                         vt_duet *out, vt_error *err) {
    size_t count = ivp->model->species_count;
    *out = (vt_duet){.reference = reference,
                     .from = ivp->t0,
                     .to = ivp->t0,
                     .step_from = ivp->t0,
                     .step_to = ivp->t0,
                     .values = VT_NEW(arena, double, count),
                     .truth = VT_NEW(arena, double, count)};
    VT_TRY(vt_arena_check(arena, err));
    VT_TRY(vt_run_create(arena, &reference->ivp, &out->reference_run, err));
    double started = vt_clock_now();
    VT_TRY(vt_run_create(arena, ivp, &out->run, err));
    out->seconds = vt_clock_now() - started;
    return VT_OK;
}

static vt_status step_method(vt_duet *duet, vt_error *err) {
    size_t before = vt_run_stats(duet->run).evaluations;
    double started = vt_clock_now();
    vt_status status = vt_run_step(duet->run, err);
    duet->seconds += vt_clock_now() - started;
    duet->evaluations += vt_run_stats(duet->run).evaluations - before;
    duet->step_from = duet->step_to;
    if (status == VT_OK) duet->step_to = vt_run_time(duet->run);
    return status;
}

vt_status vt_duet_advance(vt_duet *duet, vt_error *err) {
    duet->from = duet->to;
    if (duet->to == duet->step_to) {
        VT_TRY(step_method(duet, err));
    } else {
        vt_status status = vt_run_step(duet->reference_run, err);
        duet->reference_failed = status != VT_OK;
        VT_TRY(status);
    }
    bool step_ends_first = vt_run_reached(duet->reference_run, duet->step_to);
    duet->to = step_ends_first ? duet->step_to : vt_run_time(duet->reference_run);
    return VT_OK;
}

bool vt_duet_finished(const vt_duet *duet) {
    return duet->to == duet->step_to && vt_run_finished(duet->run);
}

bool vt_duet_reached(const vt_duet *duet, double t) {
    return vt_run_reached(duet->run, t) && vt_run_reached(duet->reference_run, t);
}

void vt_duet_sample(vt_duet *duet, double t) {
    vt_run_sample(duet->run, t, duet->values, NULL);
    vt_run_sample(duet->reference_run, t, duet->truth, NULL);
}
