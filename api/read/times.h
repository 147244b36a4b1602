/* `output`: the times of the rows, in the order of the run. */
#ifndef VT_API_READ_TIMES_H
#define VT_API_READ_TIMES_H

#include "api/endpoint.h"

typedef struct {
    bool steps;   /* the start and the end of every step; then `count` is 0 */
    size_t count; /* otherwise at least 1 */
    /* Private: a list, or else (offset + i stride) / divisor between the two ends. */
    const double *list;
    double t0, t1;
    double offset, stride, divisor;
} vt_times;

/* `output` may also have the member `extra`, if not NULL, which is left to the caller. */
vt_status vt_times_read(vt_task *task, const double span[2], size_t default_points,
                        const char *extra, vt_times *out, vt_error *err);

/* `count` values from `from` to `to`, both included: the doubles nearest to the exact fractions
 * (0.3, not 0.30000000000000004) if the ends are short decimals. */
vt_times vt_times_even(double from, double to, size_t count);
double vt_times_at(const vt_times *times, size_t index);

#endif
