#include "bench/support/bench.h"

#include "solvers/core/clock.h"

#include <math.h>
#include <sched.h>
#include <stdio.h>

static const double BATCH_SECONDS = 0.02;
static const double TOTAL_SECONDS = 0.5;
enum { LEAST_BATCHES = 3 };

void bench_pin(void) {
    cpu_set_t cores;
    CPU_ZERO(&cores);
    CPU_SET((size_t)sched_getcpu(), &cores);
    if (sched_setaffinity(0, sizeof cores, &cores) != 0) perror("sched_setaffinity");
}

static double time_batch(void (*work)(void *), void *context, long calls) {
    double start = vt_clock_now();
    for (long i = 0; i < calls; i++) work(context);
    return vt_clock_now() - start;
}

double bench_seconds(void (*work)(void *context), void *context) {
    long calls = 1;
    while (time_batch(work, context, calls) < BATCH_SECONDS) calls *= 2;
    double best = INFINITY;
    vt_slice total = vt_slice_of(TOTAL_SECONDS);
    for (int batch = 0; batch < LEAST_BATCHES || !vt_slice_over(&total); batch++) {
        best = fmin(best, time_batch(work, context, calls));
    }
    return best / (double)calls;
}

void bench_title(const char *title) {
    printf("\n### %s\n\n| Case | Volterra | Peer | Peer's time | Speed-up | Target | Notes |\n"
           "|---|---|---|---|---|---|---|\n",
           title);
}

static void print_time(double seconds) {
    if (seconds < 1e-3) {
        printf("%.1f us", seconds * 1e6);
    } else if (seconds < 1) {
        printf("%.2f ms", seconds * 1e3);
    } else {
        printf("%.2f s", seconds);
    }
}

void bench_report(const char *name, double ours, const char *peer, double theirs, double target,
                  const char *note) {
    printf("| %s | ", name);
    print_time(ours);
    printf(" | %s | ", peer);
    print_time(theirs);
    printf(" | %.2f | ", theirs / ours);
    if (target > 0) printf("%g: %s", target, theirs / ours >= target ? "met" : "MISSED");
    printf(" | %s |\n", note);
    fflush(stdout);
}
