/* Whether a problem can use the lanes at all, and its tableau in the form that they need. */
#include "solvers/ode/registry.h"
#include "solvers/sweep/lockstep.h"

/* Past this, a batch would outgrow the cache, and one step of it a slice. */
enum { MOST_NODES = 8192, MOST_SPECIES = 128 };
/* Beyond these two, the driver starts with logarithms or moves the origin of time. */
static const double LOOSEST_RTOL = 1e-3;
static const double DISTANT_START = 32;
/* Steps this short, for the size of the times, are on their way to a singularity. */
static const double SHORTEST_STEP = 1e-11;

/* The pairs whose last stage is at the end of the step, which gives a measure of stiffness. */
static const struct {
    const vt_method *asked, *used;
    const vt_tableau *tableau;
} PAIRS[] = {
    {&vt_method_auto, &vt_method_dop853, &vt_tableau_dop853},
    {&vt_method_dop853, &vt_method_dop853, &vt_tableau_dop853},
    {&vt_method_dopri5, &vt_method_dopri5, &vt_tableau_dopri5},
};

static vt_stage_sum without_zeros(const double weights[VT_MAX_STAGES]) {
    vt_stage_sum sum = {.count = 0};
    for (int j = 0; j < VT_MAX_STAGES; j++) {
        if (weights[j] == 0) continue;
        sum.stage[sum.count] = j;
        sum.weight[sum.count++] = weights[j];
    }
    return sum;
}

/* The weight of k_j in T_m, where the continuous solution is y0 + h s (T_0 + r (T_1 + s (T_2 +
 * ...))) with r = 1 - s. The first three terms make the cubic Hermite interpolant. */
static double dense_weight(const vt_tableau *tableau, int m, int j) {
    double change = tableau->a[tableau->stages][j];
    if (m == 0) return change;
    if (m == 1) return (j == 0) - change;
    if (m == 2) return 2 * change - (j == 0) - (j == tableau->stages);
    return tableau->dense[m - 3][j];
}

/* T_m multiplies s^p r^q, whose coefficient k in Bernstein's basis of degree n is
 * C(n - p - q, k - p) / C(n, k). */
static vt_stage_sum rise_of_arc(const vt_tableau *tableau, int k) {
    double weights[VT_MAX_STAGES] = {0};
    for (int m = 0; m < VT_ARC_DEGREE; m++) {
        double share =
            vt_binomial(VT_ARC_DEGREE - (m + 1), k - (m / 2 + 1)) / vt_binomial(VT_ARC_DEGREE, k);
        for (int j = 0; j < VT_MAX_STAGES; j++) weights[j] += share * dense_weight(tableau, m, j);
    }
    return without_zeros(weights);
}

static void use_pair(vt_batch_plan *plan, const vt_method *method, const vt_tableau *tableau) {
    plan->tableau = tableau;
    plan->error_order = method->error_order;
    for (int j = 0; j < tableau->dense_stages; j++) plan->stages[j] = without_zeros(tableau->a[j]);
    for (int k = 1; k <= VT_ARC_DEGREE; k++) plan->rises[k] = rise_of_arc(tableau, k);
    plan->error = without_zeros(tableau->error);
    plan->coarse_error = without_zeros(tableau->coarse_error);
    plan->first_reach = pow(plan->ivp->options.rtol, 1.0 / method->error_order);
    /* Twice the reach at which the pair follows a mode to the tolerance. */
    double accurate = pow(plan->ivp->options.rtol, 1.0 / (method->error_order + 1));
    plan->suspicious_reach = fmin(0.8 * method->stability_limit, 12 * accurate);
}

static bool suits_lanes(const vt_ivp *ivp) {
    double span = fabs(ivp->t1 - ivp->t0);
    return span > 0 && fabs(ivp->t0) <= DISTANT_START * span && ivp->event_count == 0 &&
           ivp->options.rtol <= LOOSEST_RTOL && ivp->model->species_count <= MOST_SPECIES &&
           ivp->model->graph->count <= MOST_NODES;
}

vt_status vt_batch_plan_create(vt_arena *arena, const vt_ivp *ivp, vt_recording recording,
                               vt_batch_plan **out, vt_error *err) {
    *out = NULL;
    size_t pair = 0;
    while (pair < VT_COUNT(PAIRS) && PAIRS[pair].asked != ivp->method) pair++;
    if (pair == VT_COUNT(PAIRS) || !suits_lanes(ivp)) return VT_OK;

    vt_batch_plan *plan = VT_NEW(arena, vt_batch_plan, 1);
    VT_TRY(vt_arena_check(arena, err));
    plan->ivp = ivp;
    plan->size = ivp->model->species_count;
    plan->direction = ivp->t1 < ivp->t0 ? -1 : 1;
    plan->recording = recording;
    plan->shortest_step = SHORTEST_STEP * fmax(fabs(ivp->t0), fabs(ivp->t1));
    plan->longest_step = ivp->options.max_step > 0 ? ivp->options.max_step : INFINITY;
    use_pair(plan, PAIRS[pair].used, PAIRS[pair].tableau);
    VT_TRY(vt_screen_create(arena, ivp, &plan->screen, err));
    if (!plan->screen.has_landmarks) *out = plan;
    return VT_OK;
}
