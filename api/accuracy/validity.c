#include "api/accuracy/validity.h"

#include "solvers/core/names.h"

static const double ALLOWED_ERROR = 0.01;
static const double FLOOR_OF_PEAK = 0.01;
/* A stretch is no longer than a step of the reference, so the error is smooth on this scale. */
enum { PROBES = 4, BISECTIONS = 40 };

vt_status vt_survey_create(vt_arena *arena, const vt_reference *reference, vt_survey *out,
                           vt_error *err) {
    const vt_ivp *ivp = &reference->ivp;
    size_t count = ivp->model->species_count;
    *out = (vt_survey){.reference = reference,
                       .least = vt_copy(arena, ivp->initial, count, sizeof(double)),
                       .most = vt_copy(arena, ivp->initial, count, sizeof(double)),
                       .state = VT_NEW(arena, double, count)};
    VT_TRY(vt_arena_check(arena, err));
    return vt_run_create(arena, ivp, &out->run, err);
}

vt_status vt_survey_advance(vt_survey *survey, vt_error *err) {
    if (vt_run_finished(survey->run)) return VT_OK;
    VT_TRY(vt_run_step(survey->run, err));
    vt_run_sample(survey->run, vt_run_time(survey->run), survey->state, NULL);
    for (size_t i = 0; i < survey->reference->ivp.model->species_count; i++) {
        survey->least[i] = fmin(survey->least[i], survey->state[i]);
        survey->most[i] = fmax(survey->most[i], survey->state[i]);
    }
    return VT_OK;
}

double vt_survey_peak(const vt_survey *survey, size_t species) {
    return fmax(survey->most[species], -survey->least[species]);
}

void vt_survey_warn(const vt_survey *survey, vt_warnings *warnings) {
    const vt_model *model = survey->reference->ivp.model;
    for (size_t i = 0; i < model->species_count; i++) {
        double peak = vt_survey_peak(survey, i);
        if (peak == 0 || ALLOWED_ERROR * peak >= survey->reference->resolution[i]) continue;
        vt_warn(warnings, "reference-uncertain",
                "%.60s never exceeds %.2g, which the tight solve can hardly tell from zero, so its "
                "relative error goes unchecked. Write it in units that bring it near 1.",
                model->species[i], peak);
    }
}

static double allowed_error(const vt_survey *survey, size_t species, double truth) {
    const vt_reference *reference = survey->reference;
    double resolution = reference->resolution[species];
    bool meets_zero = reference->ivp.model->per_capita[species] == VT_NO_NODE &&
                      survey->least[species] <= resolution && survey->most[species] >= -resolution;
    double least_size = meets_zero ? FLOOR_OF_PEAK * vt_survey_peak(survey, species) : 0;
    return fmax(ALLOWED_ERROR * fmax(fabs(truth), least_size), resolution);
}

/* A species that is too far off at t, or VT_NOT_FOUND. */
static size_t find_stray(vt_duet *duet, const vt_survey *survey, double t) {
    vt_duet_sample(duet, t);
    for (size_t i = 0; i < survey->reference->ivp.model->species_count; i++) {
        double truth = duet->truth[i];
        if (!(fabs(duet->values[i] - truth) <= allowed_error(survey, i, truth))) return i;
    }
    return VT_NOT_FOUND;
}

static void close_in(vt_validity *validity, vt_duet *duet, const vt_survey *survey, double beyond) {
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = validity->until + (beyond - validity->until) / 2;
        size_t stray = find_stray(duet, survey, middle);
        if (stray == VT_NOT_FOUND) {
            validity->until = middle;
        } else {
            validity->species = stray;
            beyond = middle;
        }
    }
}

void vt_validity_extend(vt_validity *validity, vt_duet *duet, const vt_survey *survey) {
    if (duet->from == duet->to) return;
    for (int i = 1; i <= PROBES && !validity->lost; i++) {
        double t = i < PROBES ? duet->from + (duet->to - duet->from) * i / PROBES : duet->to;
        validity->species = find_stray(duet, survey, t);
        validity->lost = validity->species != VT_NOT_FOUND;
        if (validity->lost) {
            close_in(validity, duet, survey, t);
        } else {
            validity->until = t;
        }
    }
}
