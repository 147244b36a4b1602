/* A method that covers the span in one stage has no control of its error, and soon diverges. This
 * finds out when, before any row is written, and warns. */
#ifndef VT_API_SIMULATE_TRUST_H
#define VT_API_SIMULATE_TRUST_H

#include "api/accuracy/validity.h"

typedef struct {
    vt_warnings *warnings;
    vt_reference reference;
    vt_survey survey;
    bool surveyed;
    vt_duet duet;
    vt_validity validity;
    bool settled;
} vt_trust;

vt_status vt_trust_create(vt_arena *arena, const vt_ivp *ivp, vt_trust **out, vt_error *err);
/* Takes one step. Call it until trust->settled. */
vt_status vt_trust_advance(vt_trust *trust, vt_error *err);

#endif
