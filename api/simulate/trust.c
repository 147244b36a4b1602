#include "api/simulate/trust.h"

vt_status vt_trust_create(vt_arena *arena, const vt_ivp *ivp, vt_trust **out, vt_error *err) {
    vt_trust *trust = *out = VT_NEW(arena, vt_trust, 1);
    VT_TRY(vt_arena_check(arena, err));
    trust->warnings = ivp->warnings;
    trust->validity.until = ivp->t0;
    vt_ivp silent = *ivp;
    silent.warnings = NULL;
    VT_TRY(vt_reference_create(arena, ivp, VT_CHECK_RTOL, &trust->reference, err));
    VT_TRY(vt_survey_create(arena, &trust->reference, &trust->survey, err));
    return vt_duet_create(arena, &silent, &trust->reference, &trust->duet, err);
}

static void warn(const vt_trust *trust) {
    const char *remedy = "For a longer span use mvim, a shorter dt, or auto.";
    if (trust->validity.lost) {
        vt_warn(trust->warnings, "diverged",
                "Do not trust the result beyond t = %.6g, where %.60s is 1%% off. One stage holds "
                "only briefly. %s",
                trust->validity.until, trust->reference.ivp.model->species[trust->validity.species],
                remedy);
    } else if (trust->duet.reference_failed) {
        vt_warn(trust->warnings, "diverged",
                "Do not trust the result beyond t = %.6g, where the true solution ends.",
                trust->validity.until);
    }
}

/* A solve that fails here only ends the search: the run that is returned reports for itself. */
vt_status vt_trust_advance(vt_trust *trust, vt_error *err) {
    vt_status status = VT_OK;
    if (!trust->surveyed) {
        status = vt_survey_advance(&trust->survey, err);
        trust->surveyed = status != VT_OK || vt_run_finished(trust->survey.run);
    } else {
        status = vt_duet_advance(&trust->duet, err);
        vt_validity_extend(&trust->validity, &trust->duet, &trust->survey);
        trust->settled = status != VT_OK || trust->validity.lost || vt_duet_finished(&trust->duet);
        if (trust->settled) warn(trust);
    }
    return status == VT_ERR_SOLVE ? VT_OK : status;
}
