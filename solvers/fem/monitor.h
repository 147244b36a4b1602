/* Watches the profile after every step, and warns of what makes it untrustworthy: negative
 * densities, and features too fine for the mesh. */
#ifndef VT_FEM_MONITOR_H
#define VT_FEM_MONITOR_H

#include "solvers/fem/nodal.h"
#include "solvers/fem/space.h"

typedef struct {
    double low, high; /* over the nodes, now */
    double size;      /* the largest magnitude, now */
    double peak;      /* and so far */
    bool is_density;  /* nothing so far gives it cause to be negative */
} vt_extent;

typedef struct {
    vt_space *space;
    vt_extent *extents; /* by species */
    vt_nodal *growth;   /* the per-capita rates, for anyone to evaluate */
    /* Private. */
    double noise; /* the part of a species' peak that is only the error allowed */
    double next_review;
    vt_evaluator rates;
    double *point;
} vt_monitor;

vt_status vt_monitor_create(vt_arena *arena, vt_space *space, vt_monitor *out, vt_error *err);
/* False if some value is not finite. */
bool vt_monitor_observe(vt_monitor *monitor, double t, const double *profile);

/* Warns if the mesh is too coarse for this profile. */
void vt_review_resolution(vt_monitor *monitor, double t, const double *profile);

#endif
