/* A species that is a factor of its own rate keeps its sign, and matters however rare it gets,
 * since it may come back. It is followed to relative accuracy as it stands, which is cheapest and
 * is the method as published, until that stops working; from then on, by its logarithm. */
#include "solvers/ode/driver.h"

/* The logarithm of the smallest normal number. */
static const double LOG_OF_SMALLEST = -708.39;

static bool has_atol(const vt_run *run, size_t i) {
    return run->ivp.options.atol && run->ivp.options.atol[i] > 0;
}

bool vt_needs_logarithms_at_start(const vt_run *run) {
    for (size_t i = 0; run->adaptive && i < run->size; i++) {
        double size = fabs(run->ivp.initial[i]);
        if (run->ivp.model->per_capita[i] == VT_NO_NODE || size == 0) continue;
        if (size < VT_NEAR_UNDERFLOW) return true;
        if (!has_atol(run, i) && run->ivp.options.rtol > VT_LOOSEST_PLAIN_RTOL) return true;
    }
    return false;
}

/* A logarithm is smooth enough for long steps even where the species flares up and dies down
 * between two stages, unseen by the species that feed on it. */
static bool hides_outbreak(const vt_run *run, size_t i) {
    const vt_step *step = &run->step;
    const double resolved = 4;     /* a rise and fall by e^4 cannot slip between the stages */
    const double negligible = -80; /* e^-80 = 2e-35 */
    double rise = step->h * step->f0[i];
    double fall = -step->h * step->f1[i];
    if (!(rise > resolved && fall > resolved)) return false;
    double highest = fmin(step->y0[i] + rise, step->y1[i] + fall);
    return highest > negligible + fmin(0, log(run->peak[i]));
}

bool vt_step_keeps_populations(vt_run *run) {
    const vt_chart *chart = run->chart;
    for (size_t i = 0; chart && i < run->size; i++) {
        if (chart->sign[i] == 0) continue;
        if (chart->logarithmic) {
            if (hides_outbreak(run, i)) return false;
            continue;
        }
        double least = has_atol(run, i) ? 0 : VT_LEAST_KEPT * fabs(run->step.y0[i]);
        if (chart->sign[i] * run->step.y1[i] <= least) {
            run->wants_logarithms = true;
            return false;
        }
    }
    return true;
}

__attribute__((noinline)) static void review_logarithm(vt_run *run, size_t i) {
    if (run->y[i] >= LOG_OF_SMALLEST) {
        run->peak[i] = fmax(run->peak[i], exp(run->y[i]));
        return;
    }
    vt_warn(run->ivp.warnings, "underflow",
            "By t = %s, %.60s is below 1e-308, where numbers lose their digits and then show as "
            "0. It is still followed by its logarithm, and can recover; but the "
            "equations take it as 1e-308, so a ratio of two such species is wrong.",
            vt_show_time(run, run->t).text, run->ivp.model->species[i]);
}

/* Out of line, like review_logarithm, to keep the loop over healthy species short. */
__attribute__((noinline)) static void review_dwindling(vt_run *run, size_t i) {
    const char *name = run->ivp.model->species[i];
    double size = run->chart->sign[i] * run->y[i];
    if (size < 0) {
        vt_warn(run->ivp.warnings, "negative-population",
                "By t = %s, %.60s has changed sign, which it never does in the true solution. "
                "Use shorter steps, or the method auto.",
                vt_show_time(run, run->t).text, name);
    }
    if (!run->adaptive) return;
    if (size < VT_DEEP_DECLINE * run->peak[i] || size < VT_NEAR_UNDERFLOW)
        run->wants_logarithms = true;
    if (has_atol(run, i) && size < run->absolute[i]) {
        vt_warn(run->ivp.warnings, "below-tolerance",
                "By t = %s, %.60s is smaller than its atol (%g), so its values, and any later "
                "recovery, may be far off. Leave atol out to follow it to relative accuracy.",
                vt_show_time(run, run->t).text, name, run->absolute[i]);
    }
}

void vt_review_populations(vt_run *run) {
    const vt_chart *chart = run->chart;
    for (size_t i = 0; chart && i < run->size; i++) {
        if (vt_chart_takes_logarithm(chart, i)) {
            review_logarithm(run, i);
            continue;
        }
        double y = run->y[i];
        double peak = fabs(y) > run->peak[i] ? fabs(y) : run->peak[i];
        run->peak[i] = peak;
        double healthy = VT_DEEP_DECLINE * peak + (VT_NEAR_UNDERFLOW + run->absolute[i]);
        if (chart->sign[i] * y < healthy && chart->sign[i] != 0) review_dwindling(run, i);
    }
}
