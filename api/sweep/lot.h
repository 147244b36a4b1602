/* The cases of one leg. First the lanes solve all that they can; then the rows are written in
 * order, and a case that the lanes gave up is solved by itself when its turn comes. */
#ifndef VT_API_SWEEP_LOT_H
#define VT_API_SWEEP_LOT_H

#include "api/sweep/bands.h"
#include "solvers/sweep/batch.h"

/* Nothing in here depends on how the cases were shared out. */
typedef struct {
    size_t cases, failed, doubtful, vectorized;
    size_t steps, rejected, evaluations;
} vt_tally;

typedef struct {
    const vt_study *study;
    vt_bands bands;       /* for that report only */
    vt_batch_plan *plan;  /* NULL if the lanes are of no use */
    size_t record_length; /* the numbers that the lanes keep of a case */
    size_t most;          /* cases in a lot */
    /* Of the lots collected so far. */
    vt_tally tally;
    vt_warnings *warnings;
} vt_lots;

/* Sets `course` to the work of solving the study's cases. Borrows `lots` for it. */
vt_status vt_lots_create(vt_task *task, const vt_study *study, vt_lots *lots, vt_course *course,
                         vt_error *err);

#endif
