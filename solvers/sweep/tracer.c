#include "solvers/sweep/tracer.h"

#include <float.h>

enum { POINTS = VT_ARC_DEGREE + 1 };
/* (1 - cos(k pi / 7)) / 2: interpolation at these points is stable. */
static const double NODES[POINTS] = {0,
                                     0.04951556604879043,
                                     0.18825509907063323,
                                     0.38873953302184283,
                                     0.6112604669781572,
                                     0.8117449009293667,
                                     0.9504844339512095,
                                     1};
/* Near the largest error of interpolation, one on each side, so that symmetry hides nothing. */
static const double CHECKS[] = {0.28, 0.52};
/* Rounding in exp(u), for a logarithm u of some hundreds, comes to a tenth of this. */
static const double TIGHTEST = 1e-12;
/* An arc this much shorter than its step is taken as it is. */
static const double SHORTEST = 0x1p-30;

struct vt_tracer {
    const vt_ivp *ivp;
    vt_run *run;
    double *summaries;
    double tolerance;
    /* The last step, the part of it that is covered, and the part that the next arc tries. */
    double from, to;
    double covered, stride;
    double *samples; /* species by species at each node */
    double *slope;
    vt_arc *arcs;
};

vt_status vt_tracer_create(vt_arena *arena, const vt_ivp *ivp, vt_run *run, double *summaries,
                           vt_tracer **out, vt_error *err) {
    size_t size = ivp->model->species_count;
    double rtol = ivp->options.rtol > 0 ? ivp->options.rtol : vt_adaptive_options[0].fallback;
    vt_tracer tracer = {
        .ivp = ivp,
        .run = run,
        .summaries = summaries,
        .tolerance = fmax(rtol, TIGHTEST),
        .to = ivp->t0,
        .covered = 1,
        .samples = VT_NEW(arena, double, (POINTS + 1) * size),
        .slope = VT_NEW(arena, double, size),
        .arcs = VT_NEW(arena, vt_arc, size),
    };
    for (size_t i = 0; i < size; i++) {
        vt_summary_start(summaries + i * VT_SUMMARY_SIZE, ivp->initial[i]);
    }
    *out = vt_copy(arena, &tracer, 1, sizeof tracer);
    return vt_arena_check(arena, err);
}

/* At the part `s` of the arc. Far from t = 0 the time rounds coarsely, which the slope mends. */
static void sample(vt_tracer *tracer, double s, double *y) {
    double part = tracer->covered + s * tracer->stride;
    double elapsed = part * (tracer->to - tracer->from);
    double t = part == 1 ? tracer->to : tracer->from + elapsed;
    vt_run_sample(tracer->run, t, y, tracer->slope);
    double rounding = elapsed - (t - tracer->from);
    for (size_t i = 0; i < tracer->ivp->model->species_count; i++) {
        double correction = rounding * tracer->slope[i];
        if (isfinite(correction)) y[i] += correction;
    }
}

/* Newton's divided differences, then his nested form multiplied out in Bernstein's basis, in
 * which s - node = -node (1 - s) + (1 - node) s. */
static void fit(const double *samples, size_t stride, vt_arc *arc) {
    double differences[POINTS];
    arc->start = samples[0];
    for (size_t k = 0; k < POINTS; k++) differences[k] = samples[k * stride] - arc->start;
    for (int order = 1; order < POINTS; order++) {
        for (int k = POINTS - 1; k >= order; k--) {
            differences[k] = (differences[k] - differences[k - 1]) / (NODES[k] - NODES[k - order]);
        }
    }
    double *rise = arc->rise;
    rise[0] = differences[VT_ARC_DEGREE];
    for (int degree = 1; degree < POINTS; degree++) {
        int m = VT_ARC_DEGREE - degree;
        for (int k = degree; k >= 0; k--) {
            double stays = k < degree ? -NODES[m] * (degree - k) * rise[k] : 0;
            double moves = k > 0 ? (1 - NODES[m]) * k * rise[k - 1] : 0;
            rise[k] = differences[m] + (stays + moves) / degree;
        }
    }
}

/* A species that keeps its sign is held to its present size, and another to its range so far. */
static double allowed_misfit(const vt_tracer *tracer, size_t i, double value) {
    const double negligible = 1e-300;
    const double *summary = tracer->summaries + i * VT_SUMMARY_SIZE;
    double size = fmax(fabs(value), fabs(summary[VT_SUMMARY_FINAL]));
    if (tracer->ivp->model->per_capita[i] == VT_NO_NODE) {
        size = fmax(size, fmax(-summary[VT_SUMMARY_MIN], summary[VT_SUMMARY_MAX]));
    }
    return tracer->tolerance * size + negligible;
}

static bool arcs_fit(vt_tracer *tracer) {
    size_t size = tracer->ivp->model->species_count;
    double *truth = tracer->samples + POINTS * size;
    double time_grain = DBL_EPSILON * fmax(fabs(tracer->from), fabs(tracer->to));
    double length = fabs(tracer->to - tracer->from) * tracer->stride;
    if (tracer->stride <= SHORTEST || length <= POINTS * time_grain) return true;
    for (size_t k = 0; k < VT_COUNT(CHECKS); k++) {
        sample(tracer, CHECKS[k], truth);
        for (size_t i = 0; i < size; i++) {
            double misfit = fabs(vt_arc_at(&tracer->arcs[i], CHECKS[k]) - truth[i]);
            if (misfit > allowed_misfit(tracer, i, truth[i])) return false;
        }
    }
    return true;
}

static void try_arc(vt_tracer *tracer) {
    size_t size = tracer->ivp->model->species_count;
    for (size_t k = 0; k < POINTS; k++) sample(tracer, NODES[k], tracer->samples + k * size);
    for (size_t i = 0; i < size; i++) fit(tracer->samples + i, size, &tracer->arcs[i]);
    if (!arcs_fit(tracer)) {
        tracer->stride /= 2;
        return;
    }
    double step_share = (tracer->to - tracer->from) / (tracer->ivp->t1 - tracer->ivp->t0);
    for (size_t i = 0; i < size; i++) {
        vt_summary_add(tracer->summaries + i * VT_SUMMARY_SIZE, &tracer->arcs[i],
                       step_share * tracer->stride, tracer->samples[VT_ARC_DEGREE * size + i]);
    }
    /* Strides are powers of two that divide what is covered, so the last ends exactly on 1. */
    tracer->covered += tracer->stride;
    if (fmod(tracer->covered, 2 * tracer->stride) == 0) tracer->stride *= 2;
}

vt_status vt_tracer_advance(vt_tracer *tracer, bool *done, vt_error *err) {
    if (tracer->covered < 1) {
        try_arc(tracer);
        return VT_OK;
    }
    *done = vt_run_finished(tracer->run);
    for (size_t i = 0; *done && i < tracer->ivp->model->species_count; i++) {
        vt_summary_finish(tracer->summaries + i * VT_SUMMARY_SIZE);
    }
    VT_TRY(vt_run_step(tracer->run, err));
    tracer->from = tracer->to;
    tracer->to = vt_run_time(tracer->run);
    tracer->covered = tracer->to == tracer->from ? 1 : 0;
    tracer->stride = 1;
    return VT_OK;
}
