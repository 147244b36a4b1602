/* A method and the reference, run side by side.
 *
 * The span is covered in stretches that each lie within one step of both, so that anywhere in the
 * current stretch both solutions can be sampled, in any order. */
#ifndef VT_API_ACCURACY_DUET_H
#define VT_API_ACCURACY_DUET_H

#include "api/accuracy/reference.h"

typedef struct {
    const vt_reference *reference;
    vt_run *run;
    vt_run *reference_run;
    double from, to;           /* the stretch */
    double step_from, step_to; /* the method's step around it */
    bool reference_failed;     /* whose failure vt_duet_advance returned */
    /* The method's cost in its steps alone, whatever is sampled. */
    double seconds;
    size_t evaluations;
    /* From vt_duet_sample. */
    double *values;
    double *truth;
} vt_duet;

/* Starts with the stretch [t0, t0]. Borrows `reference`. */
vt_status vt_duet_create(vt_arena *arena, const vt_ivp *ivp, const vt_reference *reference,
                         vt_duet *out, vt_error *err);
/* Lets one of the runs attempt a step. The stretch that follows may have no length. */
vt_status vt_duet_advance(vt_duet *duet, vt_error *err);
bool vt_duet_finished(const vt_duet *duet);
bool vt_duet_reached(const vt_duet *duet, double t);
void vt_duet_sample(vt_duet *duet, double t);

#endif
