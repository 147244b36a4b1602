#include "solvers/core/clock.h"

#include <math.h>
#include <time.h>

double vt_clock_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

vt_slice vt_slice_of(double seconds) {
    return (vt_slice){.ends_at = isinf(seconds) ? seconds : vt_clock_now() + seconds};
}

bool vt_slice_over(const vt_slice *slice) {
    return isinf(slice->ends_at) ? slice->ends_at < 0 : vt_clock_now() >= slice->ends_at;
}
