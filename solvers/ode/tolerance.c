/* The error allowed in each unknown.
 *
 * A fixed absolute tolerance loses whatever falls below it. That is harmless for a species that
 * others feed, but not for a group that can only feed itself, such as the exposed and the infected:
 * its recovery would grow from the errors. So unless the request sets atol, the tolerance of such a
 * group follows it down, and comes back up with it. */
#include "solvers/model/extinct.h"
#include "solvers/ode/driver.h"

#include <float.h>

/* A model whose values are all tiny, such as molar concentrations, would lie wholly below 1e-12. */
double vt_default_atol(const double *initial, size_t size) {
    double largest = 0;
    for (size_t i = 0; i < size; i++) largest = fmax(largest, fabs(initial[i]));
    return largest > 0 ? fmin(VT_DEFAULT_ATOL, VT_ATOL_SHARE * largest) : VT_DEFAULT_ATOL;
}

static double given_atol(const vt_run *run, size_t i) {
    return run->ivp.options.atol ? run->ivp.options.atol[i] : NAN;
}

bool vt_atol_follows(const vt_ivp *ivp, size_t species) {
    bool is_given = ivp->options.atol && !isnan(ivp->options.atol[species]);
    return ivp->model->per_capita[species] == VT_NO_NODE &&
           (!is_given || ivp->options.atol_is_ceiling);
}

static bool follows(const vt_run *run, size_t i) {
    return run->chart && vt_atol_follows(&run->ivp, i);
}

static double ceiling_of(const vt_run *run, size_t i) {
    return isnan(given_atol(run, i)) ? run->scales.default_atol : given_atol(run, i);
}

/* Flags the species that are nearing their tolerance. Returns whether that set has changed. */
static bool note_small_species(vt_run *run) {
    vt_scales *scales = &run->scales;
    bool has_changed = false;
    for (size_t i = 0; i < run->size; i++) {
        bool is_small = run->y[i] == 0;
        if (follows(run, i)) {
            double suited = vt_suited_atol(run->tolerance.rtol, fabs(run->y[i]));
            if (suited > run->absolute[i])
                run->absolute[i] = fmin(suited, fmax(ceiling_of(run, i), VT_LEAST_ATOL));
            is_small |= vt_nears_atol(suited, run->absolute[i]);
        } else if (vt_is_logarithm(run, i)) {
            is_small = false;
        }
        has_changed |= is_small != scales->is_small[i];
        scales->is_small[i] = is_small;
    }
    return has_changed;
}

/* Returns whether there was such a group among the small species. */
static bool follow_group(vt_run *run) {
    vt_scales *scales = &run->scales;
    for (size_t i = 0; i < run->size; i++) scales->in_group[i] = scales->is_small[i];
    vt_keep_vanishing(run->ivp.model, scales->in_group, scales->node_flags);
    double largest = 0;
    for (size_t i = 0; i < run->size; i++) {
        if (scales->in_group[i]) largest = fmax(largest, fabs(run->y[i]));
    }
    for (size_t i = 0; i < run->size && largest > 0; i++) {
        if (!scales->in_group[i] || !follows(run, i)) continue;
        run->absolute[i] = fmin(run->absolute[i], vt_suited_atol(run->tolerance.rtol, largest));
        if (run->absolute[i] > 100 * VT_LEAST_ATOL) continue;
        vt_warn(run->ivp.warnings, "underflow",
                "By t = %s, %.60s and the species that it lives on are below 1e-290, where their "
                "digits are lost. Do not trust any later recovery.",
                vt_show_time(run, run->t).text, run->ivp.model->species[i]);
    }
    return largest > 0;
}

void vt_follow_scales(vt_run *run) {
    for (int k = 0; k < VT_MOST_NESTED_GROUPS && run->scales.is_small; k++) {
        if (!note_small_species(run) || !follow_group(run)) break;
    }
}

vt_status vt_set_tolerance(vt_run *run, vt_error *err) {
    const vt_options *options = &run->ivp.options;
    double rtol = options->rtol > 0 ? options->rtol : vt_adaptive_options[0].fallback;
    run->tolerance = (vt_tolerance){rtol, run->absolute, run->relative};
    run->scales = (vt_scales){.default_atol = vt_default_atol(run->ivp.initial, run->size)};
    bool any_follows = false;
    for (size_t i = 0; i < run->size; i++) {
        bool keeps_sign = run->chart && run->chart->sign[i] != 0;
        double atol = keeps_sign && isnan(given_atol(run, i)) ? 0 : ceiling_of(run, i);
        double start = fabs(run->ivp.initial[i]);
        if (follows(run, i) && start > 0)
            atol = fmin(atol, vt_suited_atol(run->tolerance.rtol, start));
        any_follows |= follows(run, i);
        /* An absolute error in log|x| is a relative one in x. */
        run->absolute[i] = vt_is_logarithm(run, i) ? rtol : fmax(atol, VT_LEAST_ATOL);
        run->relative[i] = vt_is_logarithm(run, i) ? 4 * DBL_EPSILON : rtol;
    }
    if (!any_follows || !run->adaptive) return VT_OK;
    bool *flags = VT_NEW(run->chart_arena, bool, 2 * run->size + run->ivp.model->graph->count);
    VT_TRY(vt_arena_check(run->arena, err));
    run->scales.is_small = flags;
    run->scales.in_group = flags + run->size;
    run->scales.node_flags = flags + 2 * run->size;
    vt_follow_scales(run);
    return VT_OK;
}

void vt_warn_of_unresolved(const vt_run *run) {
    for (size_t i = 0; i < run->size; i++) {
        double peak = run->peak[i];
        if (!follows(run, i) || !vt_is_unresolved(peak, run->absolute[i])) continue;
        vt_warn(run->ivp.warnings, "below-tolerance",
                "%.60s never exceeds %.2g, which is too near its default atol (%.2g) for it to be "
                "accurate. If it matters, give it a smaller atol.",
                run->ivp.model->species[i], peak, run->absolute[i]);
    }
}
