#include "solvers/fem/monitor.h"

/* The resolution is reviewed this many times over the span. Sharp initial data get until the first
 * review to smooth out. */
static const double REVIEWS = 10;
static const double ROUNDING_NOISE = 1e-12;

/* Also false if a value is NaN, which the comparisons alone would pass over. Both halves are taken
 * at once, so that the running results are waited for half as often. */
VT_VECTORIZED static bool measure(const double *u, size_t count, vt_extent *extent) {
    size_t half = (count + 1) / 2;
    const double *second = u + count - half;
    double low = INFINITY;
    double high = -INFINITY;
    double zero = 0;
#pragma omp simd reduction(min : low) reduction(max : high) reduction(+ : zero)
    for (size_t i = 0; i < half; i++) {
        double lesser = u[i] < second[i] ? u[i] : second[i];
        double greater = u[i] > second[i] ? u[i] : second[i];
        low = lesser < low ? lesser : low;
        high = greater > high ? greater : high;
        zero += 0 * u[i] * second[i];
    }
    extent->low = low;
    extent->high = high;
    extent->size = high > -low ? high : -low;
    if (extent->size > extent->peak) extent->peak = extent->size;
    return zero == 0;
}

vt_status vt_monitor_create(vt_arena *arena, vt_space *space, vt_monitor *out, vt_error *err) {
    const vt_fem_problem *problem = &space->problem;
    const vt_model *model = problem->model;
    *out = (vt_monitor){
        .space = space,
        .extents = VT_NEW(arena, vt_extent, space->species_count),
        .noise = fmax(ROUNDING_NOISE, problem->options.rtol),
        .next_review = problem->t0 + (problem->t1 - problem->t0) / REVIEWS,
        .point = VT_NEW(arena, double, 2 * space->species_count),
    };
    vt_expressions rates = vt_model_expressions(model, model->rates, space->species_count);
    VT_TRY(vt_evaluator_create(arena, &rates, problem->mesh.nodes, &out->rates, err));
    VT_TRY(vt_nodal_create_growth(arena, problem, &out->growth, err));
    for (size_t s = 0; s < space->species_count; s++) {
        measure(problem->initial + s * space->nodes, space->nodes, &out->extents[s]);
        out->extents[s].is_density = out->extents[s].low >= 0;
    }
    return VT_OK;
}

/* Whether the reaction itself may take a species below zero at this node. */
static bool reaction_drains(vt_monitor *monitor, double t, const double *profile, size_t species,
                            size_t node) {
    const vt_space *space = monitor->space;
    if (space->problem.model->per_capita[species] != VT_NO_NODE) return false;
    double *rates = monitor->point + space->species_count;
    for (size_t s = 0; s < space->species_count; s++) {
        if (!monitor->extents[s].is_density) return true;
        monitor->point[s] = fmax(0, profile[s * space->nodes + node]);
    }
    monitor->point[species] = 0;
    vt_evaluator_set_inputs(&monitor->rates, &space->problem.mesh.nodes[node]);
    vt_evaluate(&monitor->rates, t, monitor->point, rates);
    return rates[species] < 0;
}

static const char *cure_for_negatives(const vt_fem_problem *problem) {
    if (!vt_method_is_adaptive(problem->scheme)) {
        return problem->lumped ? "Use a smaller dt, or the scheme adaptive."
                               : "Use \"mass\": \"lumped\", or the scheme adaptive.";
    }
    if (problem->lumped && problem->mesh.degree == 1) return "Tighten rtol and atol.";
    return "Use \"mass\": \"lumped\" with degree 1, or more elements.";
}

static void review_sign(vt_monitor *monitor, double t, const double *profile, size_t species) {
    vt_space *space = monitor->space;
    vt_extent *extent = &monitor->extents[species];
    for (int side = 0; side < VT_SIDES; side++) {
        if (vt_space_end(space, t, species, side).level < 0) extent->is_density = false;
    }
    if (!extent->is_density || extent->low >= -monitor->noise * extent->peak) return;
    size_t node = 0;
    while (profile[species * space->nodes + node] != extent->low) node++;
    if (!reaction_drains(monitor, t, profile, species, node)) {
        vt_warn(space->problem.warnings, "negative-population",
                "At t = %.6g, %.60s is %.3g at position %.6g, though the true solution is never "
                "negative. Values are not clipped. %s",
                t, space->problem.model->species[species], extent->low,
                space->problem.mesh.nodes[node], cure_for_negatives(&space->problem));
    }
    extent->is_density = false;
}

bool vt_monitor_observe(vt_monitor *monitor, double t, const double *profile) {
    const vt_space *space = monitor->space;
    const vt_fem_problem *problem = &space->problem;
    for (size_t s = 0; s < space->species_count; s++) {
        if (!measure(profile + s * space->nodes, space->nodes, &monitor->extents[s])) return false;
    }
    for (size_t s = 0; s < space->species_count; s++) {
        if (monitor->extents[s].is_density) review_sign(monitor, t, profile, s);
    }
    if (t >= monitor->next_review) {
        monitor->next_review = fmin(t + (problem->t1 - problem->t0) / REVIEWS, problem->t1);
        vt_review_resolution(monitor, t, profile);
    }
    return true;
}
