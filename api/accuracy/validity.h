/* How long a method keeps every species within 1% of the reference. */
#ifndef VT_API_ACCURACY_VALIDITY_H
#define VT_API_ACCURACY_VALIDITY_H

#include "api/accuracy/duet.h"

/* A first run of the reference, for the range of each species. No method is within 1% of a value
 * that passes through zero, so such a species is measured against at least 1% of its peak. */
typedef struct {
    const vt_reference *reference;
    vt_run *run;
    double *least, *most;
    double *state;
} vt_survey;

/* Borrows `reference`. */
vt_status vt_survey_create(vt_arena *arena, const vt_reference *reference, vt_survey *out,
                           vt_error *err);
/* One step; the survey is complete when its run is finished. */
vt_status vt_survey_advance(vt_survey *survey, vt_error *err);
double vt_survey_peak(const vt_survey *survey, size_t species);
/* Of a complete survey: warns if a species stays too small for its errors to be measured. */
void vt_survey_warn(const vt_survey *survey, vt_warnings *warnings);

/* Start as {.until = t0}. */
typedef struct {
    double until;
    bool lost;
    size_t species; /* the first to stray, once it is lost */
} vt_validity;

/* Extends the validity over the duet's stretch, or finds where in it the validity ends. */
void vt_validity_extend(vt_validity *validity, vt_duet *duet, const vt_survey *survey);

#endif
