/* Finds the first time at which any of a set of guards changes side.
 *
 * Interval arithmetic proves stretches of time clear, and what it cannot prove is halved. So a
 * guard that crosses and comes back is found however briefly it does so. */
#ifndef VT_WATCH_WATCH_H
#define VT_WATCH_WATCH_H

#include "solvers/ode/method.h"
#include "solvers/watch/guard.h"
#include "solvers/watch/path.h"

typedef struct {
    const vt_guard *guards;
    size_t count;         /* with none, a watch needs no other field */
    double *sides;        /* where each guard is held to be */
    double *values;       /* at the last point evaluated */
    double *start_values; /* at the start of the last stretch examined */
    /* Private. */
    size_t state_count; /* 0 if the guards depend on time alone */
    bool *reads_state;
    vt_evaluator evaluator;
    vt_tape bounds_tape; /* the guards and then their slopes, from the states and then theirs */
    vt_interval *bounds;
    double *limit_values;
    double *point;
} vt_watch;

/* Borrows the guards, and adds their derivatives to the graph. */
vt_status vt_watch_create(vt_arena *arena, vt_graph *graph, const vt_guards *guards,
                          size_t state_count, vt_watch *out, vt_error *err);

/* Sets `values`. */
void vt_watch_evaluate(vt_watch *watch, double t, const double *y);
/* The value of guard k at a point, leaving `values` as they are. */
double vt_watch_value(vt_watch *watch, size_t k, double t, const double *y);
/* The side that `values` puts guard k on. */
double vt_watch_side(const vt_watch *watch, size_t k);
bool vt_watch_has_moved(const vt_watch *watch, size_t k);
/* Holds every guard to the side that it is on at this point. */
void vt_watch_hold(vt_watch *watch, double t, const double *y);

/* Sets `values` at time `b`, and `start_values` at time `a`. */
void vt_watch_evaluate_ends(vt_watch *watch, double a, const double *y_a, double b,
                            const double *y_b);

/* No guard moves up to `clear`. If `found`, one has moved by `beyond`, a few roundings later, and
 * `values` are those of that time. A search of time alone may stop short, to bound its work. */
typedef struct {
    bool found;
    double clear;
    double beyond;
} vt_finding;

/* `path` may be NULL if the guards depend on time alone. */
vt_finding vt_watch_search(vt_watch *watch, vt_path *path, double from, double to);

/* Whether moving the state by a few times its tolerance could put guard k on another side. */
bool vt_watch_is_marginal(vt_watch *watch, size_t k, double t, const double *y,
                          const vt_tolerance *tolerance);

#endif
