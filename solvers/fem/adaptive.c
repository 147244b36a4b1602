/* The scheme `adaptive`: radau on the method of lines, with an error control that suits profiles.
 *
 * Relative accuracy at every node is not to be had: at the foot of a front values start from zero
 * like high powers of t. So the absolute tolerance follows the size of each species, and a second
 * test keeps steps short enough for the growth and decline of densities far below it. */
#include "solvers/fem/lines.h"
#include "solvers/fem/subnormal.h"
#include "solvers/ode/registry.h"

#include <float.h>
#include <string.h>

enum { ERROR_ORDER = 4 }; /* radau's */
/* Values are followed to rtol down to this part of their species' size. */
static const double DEPTH = 1e-3;
/* The least absolute tolerance of a species that something can feed, unless all values are tiny. */
static const double FED_ATOL = 1e-12;
/* Below this a density is too near underflow to be followed. */
static const double LEAST_DENSITY = 1e-280;
/* Radau's relative error in a step that changes a density by e^z is z^6 over this. */
static const double GROWTH_ERROR_DIVISOR = 7200;
/* The largest z for the approach to an equilibrium, and the part of a value that is rounding. */
static const double MOST_SETTLING = 1.5;
static const double ROUNDING = 1e-13;

typedef struct {
    vt_lines *lines;
    void *radau;
    vt_tolerance tolerance;
    double *absolute;
    double *scratch;        /* two vectors */
    double *earlier_growth; /* the per-capita rates at the start of the step */
    bool has_rare;          /* some species may_recover */
    double fed_atol;
    double most_exponent; /* the z that meets rtol */
    double initial_size;
} adaptive;

static bool has_atol(const vt_fem_problem *problem, size_t species) {
    return problem->options.atol && problem->options.atol[species] > 0;
}

/* A species with a per-capita rate that may be positive matters however rare it gets. */
static bool may_recover(const vt_fem_problem *problem, size_t species) {
    vt_node_id growth = problem->model->per_capita[species];
    if (growth == VT_NO_NODE || has_atol(problem, species)) return false;
    const vt_node *node = &problem->model->graph->nodes[growth];
    return node->op != VT_OP_CONSTANT || node->value > 0;
}

static double absolute_tolerance(const adaptive *self, double t, size_t species) {
    vt_space *space = &self->lines->space;
    const vt_fem_problem *problem = &space->problem;
    if (has_atol(problem, species)) return problem->options.atol[species];
    const vt_extent *extent = &self->lines->monitor.extents[species];
    double part = fmax(DEPTH * self->tolerance.rtol, 100 * DBL_EPSILON);
    double size = extent->peak;
    bool is_fed = false;
    for (int side = 0; side < VT_SIDES; side++) {
        vt_end_state end = vt_space_end(space, t, species, side);
        if (end.pinned) size = fmax(size, fabs(end.level));
        is_fed |= problem->species[species].ends[side].level != VT_ZERO;
    }
    if (is_fed || !may_recover(problem, species)) return fmax(part * size, self->fed_atol);
    if (extent->size < LEAST_DENSITY && extent->peak > 0) {
        vt_warn(problem->warnings, "underflow",
                "By t = %.6g, %.60s is below %g everywhere, where it can no longer be followed. Do "
                "not trust any later recovery, or the lack of one.",
                t, problem->model->species[species], LEAST_DENSITY);
    }
    return part * fmax(extent->size, LEAST_DENSITY);
}

static void update_tolerance(adaptive *self, double t) {
    const vt_space *space = &self->lines->space;
    size_t count = space->species_count;
    for (size_t s = 0; s < count; s++) {
        double allowed = absolute_tolerance(self, t, s);
        vt_extent *extent = &self->lines->monitor.extents[s];
        if (allowed == extent->allowed) continue;
        extent->allowed = allowed;
        for (size_t i = 0; i < space->nodes; i++) self->absolute[i * count + s] = allowed;
    }
}

static double larger(double a, double b) {
    return a > b ? a : b;
}

/* Both of these give the square of z for a step that multiplies a value by e^z, and count a change
 * in z along the step as much as z^2. The first goes by the per-capita rates at its ends. */
static double exponent_by_rate(double h, double before, double after) {
    return larger(h * h * larger(before * before, after * after), h * fabs(after - before));
}

/* The second goes by the values at its ends and middle, and is at least 4 if the sign changes. */
static double exponent_by_value(double before, double middle, double after) {
    double rise = 2 * (after - before) / (after + before);
    return larger(rise * rise, 4 * fabs((before - 2 * middle + after) / middle));
}

/* The largest z for a density that the tolerance does not see, counting no more than its own rate
 * accounts for: the rest is diffusion, which only passes on what other nodes hold. */
static double unseen_exponent(const adaptive *self, const vt_step *step, size_t species) {
    const vt_lines *lines = self->lines;
    const vt_space *space = &lines->space;
    const double *u = lines->profile + species * space->nodes;
    const double *earlier = self->earlier_growth + species * space->nodes;
    const double *growth = vt_nodal_values(lines->monitor.growth, VT_RIGHT, species);
    double seen = lines->monitor.extents[species].allowed / self->tolerance.rtol;
    size_t reach = vt_space_is_mobile(space, species);
    double largest = 0;
    for (size_t i = 0; i < space->nodes; i++) {
        size_t k = vt_lines_index(lines, species, i);
        if (fabs(step->y0[k]) >= seen || fabs(step->y0[k]) < LEAST_DENSITY) continue;
        /* Beside a value that is seen, this one merely follows it. */
        if (i >= reach && fabs(u[i - reach]) > 2 * seen) continue;
        if (i + reach < space->nodes && fabs(u[i + reach]) > 2 * seen) continue;
        double own = exponent_by_rate(step->h, earlier[i], growth[i]);
        if (!(own > largest)) continue;
        double actual = exponent_by_value(step->y0[k], self->scratch[k], step->y1[k]);
        largest = larger(largest, actual < own ? actual : own);
    }
    return sqrt(largest);
}

/* Treats the step as `excess` times as long as it may be. */
static void limit_step(vt_step *step, double excess) {
    double error = pow(excess, ERROR_ORDER);
    if (!(excess > 0 && error > step->error)) return;
    step->error = error;
    step->next_h = 0;
}

static void test_rare_densities(const adaptive *self, vt_step *step) {
    vt_lines *lines = self->lines;
    vt_nodal_evaluate(lines->monitor.growth, step->t + step->h, lines->profile);
    vt_method_radau.interpolate(self->radau, step, 0.5, self->scratch, NULL);
    for (size_t s = 0; s < lines->space.species_count; s++) {
        if (!may_recover(&lines->space.problem, s)) continue;
        limit_step(step, unseen_exponent(self, step, s) / self->most_exponent);
    }
    if (!(step->error <= 1)) return;
    memcpy(self->earlier_growth, vt_nodal_values(lines->monitor.growth, VT_RIGHT, 0),
           lines->system.shape.size * sizeof(double));
}

static double fastest_change(const adaptive *self, const vt_step *step, double theta) {
    size_t size = self->lines->system.shape.size;
    double *slope = self->scratch + size;
    vt_method_radau.interpolate(self->radau, step, theta, self->scratch, slope);
    double fastest = 0;
    for (size_t k = 0; k < size; k++) fastest = fabs(slope[k]) > fastest ? fabs(slope[k]) : fastest;
    return fastest;
}

/* The time of an equilibrium depends on a decay far below the tolerance, which long steps would
 * slow down. So a step may cut the fastest rate of change only by a bounded factor. */
static void test_settling(const adaptive *self, vt_step *step) {
    const vt_lines *lines = self->lines;
    double size = 0;
    for (size_t s = 0; s < lines->space.species_count; s++) {
        size = fmax(size, lines->monitor.extents[s].size);
    }
    double before = fastest_change(self, step, 0);
    if (before * step->h <= ROUNDING * size) return;
    double after = fmax(fastest_change(self, step, 1), lines->space.problem.equilibrium_rate / 2);
    limit_step(step, log(before / after) / MOST_SETTLING);
}

/* Errors shift a run in time by about rtol times its length. If the largest value could double in
 * that time, the span may end on a blow-up that the computed solution is late for. */
static vt_status check_final_growth(const adaptive *self, const vt_step *step, vt_error *err) {
    const vt_system *system = &self->lines->system;
    const vt_fem_problem *problem = &self->lines->space.problem;
    size_t top = 0;
    for (size_t k = 0; k < system->shape.size; k++) {
        if (fabs(step->y1[k]) > fabs(step->y1[top])) top = k;
    }
    double doubling = step->y1[top] / step->f1[top];
    bool soars = doubling > 0 && doubling + 0.05 * step->h < step->y0[top] / step->f0[top] &&
                 fabs(step->y1[top]) > 100 * self->initial_size;
    double uncertainty = self->tolerance.rtol * (problem->t1 - problem->t0) / doubling;
    if (!soars || doubling > 1e-3 * (problem->t1 - problem->t0)) return VT_OK;
    char name[VT_POINTER_SIZE];
    system->describe(system->context, top, name, sizeof name);
    if (uncertainty > 0.1) {
        return vt_fail(err, VT_ERR_SOLVE,
                       "The solution blows up at t = %.10g: %s grows without bound. End the span "
                       "earlier, or add a term that limits its growth.",
                       problem->t1, name);
    }
    vt_warn(problem->warnings, "near-blow-up",
            "At the end of the span %s grows so fast that its last values may be far off. End the "
            "span earlier.",
            name);
    return VT_OK;
}

static vt_status take_step(adaptive *self, vt_step *step, vt_error *err) {
    vt_lines *lines = self->lines;
    if (!step->retry) update_tolerance(self, step->t);
    VT_TRY(vt_method_radau.attempt(self->radau, step, err));
    if (!(step->error <= 1)) return VT_OK;

    /* This also leaves the end of the step in lines->profile. */
    double end = step->t + step->h;
    vt_system_rates(&lines->system, end, step->y1, step->f1);
    step->has_f1 = true;
    if (lines->space.problem.equilibrium_rate > 0) test_settling(self, step);
    if (self->has_rare) test_rare_densities(self, step);
    if (!(step->error <= 1)) return VT_OK;
    VT_TRY(vt_monitor_observe(&lines->monitor, end, lines->profile, err));
    bool is_last = step->h == lines->space.problem.t1 - step->t;
    return is_last ? check_final_growth(self, step, err) : VT_OK;
}

static vt_status attempt(void *state, vt_step *step, vt_error *err) {
    unsigned mode = vt_subnormals_flush();
    vt_status status = take_step(state, step, err);
    vt_subnormals_restore(mode);
    return status;
}

static void restart(void *state) {
    vt_method_radau.restart(((adaptive *)state)->radau);
}

static void interpolate(void *state, const vt_step *step, double theta, double *y, double *slope) {
    vt_method_radau.interpolate(((adaptive *)state)->radau, step, theta, y, slope);
}

static vt_status create(vt_arena *arena, const vt_method_setup *setup, void **state,
                        vt_error *err) {
    vt_lines *lines = setup->system->context;
    adaptive *self = *state = VT_NEW(arena, adaptive, 1);
    VT_TRY(vt_arena_check(arena, err));
    *self = (adaptive){
        .lines = lines,
        .tolerance = *setup->tolerance,
        .absolute = VT_NEW(arena, double, setup->system->shape.size),
        .scratch = VT_NEW(arena, double, 2 * setup->system->shape.size),
        .earlier_growth = VT_NEW(arena, double, setup->system->shape.size),
        .most_exponent = pow(GROWTH_ERROR_DIVISOR * setup->tolerance->rtol, 1.0 / 6),
    };
    VT_TRY(vt_arena_check(arena, err));
    self->tolerance.absolute = self->absolute;
    double size = 0;
    for (size_t s = 0; s < lines->space.species_count; s++) {
        size = fmax(size, lines->monitor.extents[s].size);
        self->has_rare |= may_recover(&lines->space.problem, s);
    }
    self->initial_size = size;
    self->fed_atol = FED_ATOL * (size > LEAST_DENSITY ? fmin(1, size / DEPTH) : 1);
    vt_method_setup own = *setup;
    own.tolerance = &self->tolerance;
    return vt_method_radau.create(arena, &own, &self->radau, err);
}

static const vt_option OPTIONS[] = {
    {"rtol", VT_OPTION_RTOL, 1e-6, 1e-13, 0.1, "Relative error allowed in each step."},
    {"atol", VT_OPTION_ATOL, 0, 0, DBL_MAX,
     "Absolute error allowed in each step. By default it follows the size of each species."},
    {"max_step", VT_OPTION_MAX_STEP, 0, DBL_MIN, DBL_MAX, "The longest step. By default no limit."},
    {.name = NULL},
};

const vt_method vt_scheme_adaptive = {
    .name = "adaptive",
    .summary = "The method of lines, by Radau IIA with a banded exact Jacobian.",
    .source = "Hairer and Wanner 1996",
    .order = 5,
    .options = OPTIONS,
    .error_order = ERROR_ORDER,
    .uses_rates = true,
    .create = create,
    .restart = restart,
    .attempt = attempt,
    .interpolate = interpolate,
};
