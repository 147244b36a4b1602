/* The continuous solution over one step, with bounds on any part of it. */
#ifndef VT_WATCH_PATH_H
#define VT_WATCH_PATH_H

#include "solvers/model/interval.h"

typedef struct {
    size_t size;
    void (*sample)(void *context, double t, double *y);
    void *context;
    /* Private. */
    double start, end;
    bool is_fitted;
    double *fit;
} vt_path;

/* Allocates what a path needs beside its first three fields, which the caller has set. */
vt_status vt_path_prepare(vt_arena *arena, vt_path *path, vt_error *err);
/* Call this for each new step. */
void vt_path_reset(vt_path *path, double start, double end);
/* Bounds on an unknown and on its time derivative between times `a` and `b`. */
void vt_path_bound(vt_path *path, size_t index, double a, double b, vt_interval *value,
                   vt_interval *slope);

#endif
