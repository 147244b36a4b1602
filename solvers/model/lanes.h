/* Runs a tape on many sets of numbers at once (mesh nodes, sweep cases), so that the cost of
 * interpreting is shared and each operation is a vector instruction. */
#ifndef VT_MODEL_LANES_H
#define VT_MODEL_LANES_H

#include "solvers/model/tape.h"

enum { VT_LANES = 32 };

/* Compiles a function once for each instruction set, and picks among them when the program loads.
 * ThreadSanitizer cannot run that choice, which is made before it starts. */
#if defined(__x86_64__) && !defined(__SANITIZE_THREAD__) && !defined(__clang__)
#define VT_VECTORIZED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define VT_VECTORIZED
#endif

typedef struct {
    const vt_tape *tape;
    double (*registers)[VT_LANES]; /* laid out as the tape says; aligned for vectors */
} vt_lanes;

/* Borrows the tape, and sets its constants. */
vt_status vt_lanes_create(vt_arena *arena, const vt_tape *tape, vt_lanes *out, vt_error *err);
/* Run this whenever an input has changed. */
void vt_lanes_run_prelude(const vt_lanes *lanes);
void vt_lanes_run(const vt_lanes *lanes);

static inline double *vt_lanes_time(const vt_lanes *lanes) {
    return lanes->registers[VT_TIME_REGISTER];
}

static inline double *vt_lanes_state(const vt_lanes *lanes, size_t index) {
    return lanes->registers[VT_FIRST_STATE_REGISTER + index];
}

static inline double *vt_lanes_input(const vt_lanes *lanes, size_t index) {
    return lanes->registers[lanes->tape->first_input + index];
}

static inline const double *vt_lanes_output(const vt_lanes *lanes, size_t index) {
    return lanes->registers[lanes->tape->outputs[index]];
}

#endif
