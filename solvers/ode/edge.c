/* x' = sqrt(1 - x) reaches 1 in finite time and stays there. A step can get within a few roundings
 * of that point, but then either stands still or leaves the domain. */
#include "solvers/ode/driver.h"

#include <float.h>
#include <string.h>

enum { MOST_ROUNDINGS = 32, MOST_SPECIES_TRIED = 64 };

static bool settle(vt_run *run, size_t i) {
    double *point = run->scratch;
    double *rates = run->step.f1;
    memcpy(point, run->y, run->size * sizeof *point);
    for (int k = 0; k < MOST_ROUNDINGS; k++) {
        point[i] = nextafter(point[i], run->direction * run->f[i] * INFINITY);
        vt_system_rates(run->system, run->t, point, rates);
        if (!vt_all_within(rates, run->size, DBL_MAX)) return false;
        if (rates[i] != 0) continue;
        run->y[i] = point[i];
        run->h = 0;
        run->wants_restart = true;
        return true;
    }
    return false;
}

bool vt_settle_on_edge(vt_run *run) {
    for (size_t i = 0; run->chart && i < run->size && i < MOST_SPECIES_TRIED; i++) {
        if (run->f[i] != 0 && settle(run, i)) return true;
    }
    return false;
}
