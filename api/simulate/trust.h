/* A method with fixed steps has no control of its error, and one that covers the span in one stage
 * soon diverges. This finds out when it strays, before any row is written, and warns. */
#ifndef VT_API_SIMULATE_TRUST_H
#define VT_API_SIMULATE_TRUST_H

#include "api/accuracy/validity.h"

typedef struct {
    vt_warnings *warnings;
    bool one_stage;
    double seconds, seconds_allowed;
    vt_reference reference;
    vt_survey survey;
    bool surveyed;
    vt_duet duet;
    vt_validity validity;
    bool settled;
} vt_trust;

vt_status vt_trust_create(vt_arena *arena, const vt_ivp *ivp, vt_trust **out, vt_error *err);
/* Checks one stage always, and other fixed steps where that costs little of the timeout. For any
 * other run, *out is NULL. */
vt_status vt_trust_create_if_due(vt_arena *arena, const vt_ivp *ivp, double timeout, vt_trust **out,
                                 vt_error *err);
/* Takes one step. Call it until trust->settled. */
vt_status vt_trust_advance(vt_trust *trust, vt_error *err);

#endif
