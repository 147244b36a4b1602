/* `estimate_error`: a second run on a finer mesh with finer steps, kept level with the first. */
#ifndef VT_API_FEM1D_ESTIMATE_H
#define VT_API_FEM1D_ESTIMATE_H

#include "api/fem1d/frames.h"

typedef struct {
    vt_fem *fem;             /* NULL if there is no estimate to be had */
    double max_abs, max_rel; /* NaN then */
    /* Private. */
    vt_warnings *warnings;
    double *profile;
    double error_per_difference;
} vt_fem_estimate;

vt_status vt_fem_estimate_create(const vt_fem_request *request, vt_fem_estimate *out,
                                 vt_error *err);
/* Steps towards t, within the slice. A failure of the finer run only ends the estimate. */
vt_status vt_fem_estimate_seek(vt_fem_estimate *estimate, double t, const vt_slice *slice,
                               vt_error *err);
/* Takes in the frame at t, which the finer run must have just reached. */
void vt_fem_estimate_measure(vt_fem_estimate *estimate, double t, const vt_frames *frames);

#endif
