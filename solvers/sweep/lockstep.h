/* Private to the batch: its state, and what each of its files does to it. An array of rows has one
 * for each species, unless it says otherwise. A flag in a row is 1 or 0. */
#ifndef VT_SWEEP_LOCKSTEP_H
#define VT_SWEEP_LOCKSTEP_H

#include "solvers/model/lanes.h"
#include "solvers/runge_kutta/tableau.h"
#include "solvers/sweep/arc.h"
#include "solvers/sweep/batch.h"
#include "solvers/sweep/screen.h"

#include <stdalign.h>

/* sum_j weight_j k_(stage_j): a row of a tableau without its zeros. */
typedef struct {
    int count;
    int stage[VT_MAX_STAGES];
    double weight[VT_MAX_STAGES];
} vt_stage_sum;

struct vt_batch_plan {
    const vt_ivp *ivp;
    size_t size;
    double direction; /* 1 or -1 */
    vt_recording recording;
    vt_screen screen;

    const vt_tableau *tableau;
    int error_order;
    vt_stage_sum stages[VT_MAX_STAGES];
    vt_stage_sum error, coarse_error;
    vt_stage_sum rises[VT_ARC_DEGREE + 1]; /* of the step's arc, over h */

    double shortest_step, longest_step;
    double first_reach, suspicious_reach; /* of |h lambda| */
};

/* The step control of every lane. */
typedef struct {
    alignas(64) vt_row t;
    vt_row h;      /* the size to try; 0 in a free lane */
    vt_row target; /* the end of the attempt */
    vt_row step;   /* target - t */
    /* What the attempt showed. */
    vt_row error;
    vt_row reach_squared;
    vt_row unsafe; /* it leaves the ground where plain steps are to be trusted */
    vt_row accepted;
    vt_row gives_up;
    vt_row leaves; /* it gives up, or is at the end */
    /* What earlier attempts showed. */
    vt_row last_h, last_error; /* of the last one accepted; last_h is 0 before that */
    vt_row was_accepted;
    vt_row suspicion; /* of stiffness */
    vt_row steps, attempts;
} vt_pace;

typedef struct {
    vt_outcome *outcome; /* NULL in a free lane */
    size_t samples;      /* recorded so far */
    size_t dense_steps;
} vt_tenant;

struct vt_batch {
    vt_pace pace;
    const vt_batch_plan *plan;
    vt_lanes lanes;
    vt_row *y, *y1;
    vt_row *k;          /* k_j of species i is at [j * size + i] */
    vt_row *last_stage; /* the argument of the step's last k */
    vt_row *rises;      /* rise_k of species i is at [k * size + i] */
    vt_row *errors;     /* the fine estimates, and then the coarse */
    vt_row *zeros;
    vt_row *atol, *initial;
    /* A case stays in its lane while sign y is at least `least`. Both are 0 for a free species. */
    vt_row *sign, *least;

    vt_tenant tenants[VT_LANES];
    uint32_t occupied; /* a bit for each lane */

    /* For admitting one case. */
    vt_evaluator evaluator;
    vt_interval *ranges;
    double *scratch; /* four vectors */
};

/* admit.c: fills a free lane, or returns false. */
bool vt_admit_case(vt_batch *batch, int lane, const double *inputs, const double *initial);

/* stages.c */
void vt_attempt_steps(vt_batch *batch);
void vt_compute_arcs(vt_batch *batch);

/* pace.c: judging the attempt, and then moving the lanes that passed. */
void vt_judge_steps(vt_batch *batch);
void vt_commit_steps(vt_batch *batch);

/* A species that keeps its sign leaves the lanes this far below its peak, as it leaves the driver's
 * plain coordinates for logarithms. */
static const double VT_LANE_DECLINE = 1e-20;

#endif
