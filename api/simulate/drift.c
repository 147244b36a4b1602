#include "api/simulate/drift.h"

/* Errors need some hundred steps to grow by many orders. Chaos has shown long before the last
 * check, which bounds the cost. */
enum { FIRST_CHECK = 200, CHECK_STRIDE = 16, LAST_CHECK = 20000, MOST_SPECIES = 100 };
/* A looser twin is cheaper and strays first; but at a loose tolerance it would prove nothing. */
static const double TOLERANCE_RATIO = 30;
static const double LOOSEST_TWIN = 1e-6;
/* As parts of a species' range: either gap means that the run itself is about 1% off. */
static const double GAP_TO_LOOSER = 0.2;
static const double GAP_TO_TIGHTER = 0.01;
/* The two differ in any sudden jump, so they must be apart for this part of the time. */
static const double LASTING = 0.02;

vt_drift vt_drift_of(vt_arena *arena, const vt_ivp *ivp) {
    return (vt_drift){
        .is_active =
            vt_method_is_adaptive(ivp->method) && ivp->model->species_count <= MOST_SPECIES,
        .arena = arena,
        .ivp = ivp,
        .next_check = FIRST_CHECK,
        .checked_at = NAN,
    };
}

static vt_status start_twin(vt_drift *drift, vt_error *err) {
    size_t count = drift->ivp->model->species_count;
    drift->state = VT_NEW(drift->arena, double, count);
    drift->twin_state = VT_NEW(drift->arena, double, count);
    drift->low = vt_copy(drift->arena, drift->ivp->initial, count, sizeof(double));
    drift->high = vt_copy(drift->arena, drift->ivp->initial, count, sizeof(double));

    vt_ivp twin = *drift->ivp;
    twin.warnings = NULL;
    twin.event_count = 0;
    bool may_loosen = twin.options.rtol * TOLERANCE_RATIO <= LOOSEST_TWIN;
    twin.options.rtol *= may_loosen ? TOLERANCE_RATIO : 1 / TOLERANCE_RATIO;
    drift->twin_rtol = twin.options.rtol;
    return vt_run_create(drift->arena, &twin, &drift->twin, err);
}

static bool are_apart(vt_drift *drift) {
    const vt_options *options = &drift->ivp->options;
    double gap = drift->twin_rtol > options->rtol ? GAP_TO_LOOSER : GAP_TO_TIGHTER;
    bool apart = false;
    for (size_t i = 0; i < drift->ivp->model->species_count; i++) {
        double value = drift->state[i];
        drift->low[i] = fmin(drift->low[i], value);
        drift->high[i] = fmax(drift->high[i], value);
        /* A species at rest has no range, and wavers by its tolerances. */
        double atol = options->atol && options->atol[i] > 0 ? options->atol[i] : 0;
        double wavering = 100 * (drift->twin_rtol * fabs(value) + atol) + 1e-10;
        apart |=
            fabs(drift->twin_state[i] - value) > gap * (drift->high[i] - drift->low[i]) + wavering;
    }
    return apart;
}

static void compare(vt_drift *drift, vt_run *run, double t) {
    vt_run_sample(run, t, drift->state, NULL);
    vt_run_sample(drift->twin, t, drift->twin_state, NULL);
    double earlier = isnan(drift->checked_at) ? t : drift->checked_at;
    drift->checked_at = t;
    if (!are_apart(drift)) return;
    if (drift->time_apart == 0) drift->apart_since = earlier;
    drift->time_apart += fabs(t - earlier);
    if (drift->time_apart < LASTING * fabs(t - drift->ivp->t0)) return;
    drift->is_active = false;
    vt_warn(
        drift->ivp->warnings, "sensitive",
        "Do not trust the values beyond about t = %.6g, where a solve at rtol %.1g goes another "
        "way: the model amplifies small errors, as in chaos. A smaller rtol only puts that "
        "off. Ask for estimate_error to measure it.",
        drift->apart_since, drift->twin_rtol);
}

vt_status vt_drift_check(vt_drift *drift, vt_run *run, const vt_slice *slice, vt_error *err) {
    if (!drift->twin) VT_TRY(start_twin(drift, err));
    double t = vt_run_time(run);
    vt_status status = vt_run_seek(drift->twin, t, slice, err);
    bool is_dear = vt_run_stats(drift->twin).steps > (size_t)2 * LAST_CHECK;
    if (status != VT_OK || is_dear) {
        drift->is_active = false;
        return status == VT_ERR_SOLVE ? VT_OK : status;
    }
    if (!vt_run_reached(drift->twin, t) && !vt_run_finished(drift->twin)) return VT_OK;
    drift->next_check += CHECK_STRIDE;
    drift->is_active = drift->next_check <= LAST_CHECK;
    compare(drift, run, t);
    return VT_OK;
}

bool vt_drift_is_due(const vt_drift *drift, const vt_run *run) {
    return drift->is_active && vt_run_stats(run).steps >= drift->next_check;
}
