#include "solvers/model/lanes.h"

#define EACH_LANE(formula)                                                                         \
    _Pragma("GCC unroll 8") for (int l = 0; l < VT_LANES; l++) out[l] = (formula)

static inline __attribute__((always_inline)) void apply(vt_op op, double *restrict out,
                                                        const double *restrict a,
                                                        const double *restrict b,
                                                        const double *restrict c) {
    switch (op) {
    case VT_OP_NEG: EACH_LANE(-a[l]); break;
    case VT_OP_SQRT: EACH_LANE(__builtin_sqrt(a[l])); break;
    case VT_OP_ADD: EACH_LANE(a[l] + b[l]); break;
    case VT_OP_SUB: EACH_LANE(a[l] - b[l]); break;
    case VT_OP_MUL: EACH_LANE(a[l] * b[l]); break;
    case VT_OP_DIV: EACH_LANE(a[l] / b[l]); break;
    case VT_OP_MUL_ADD: EACH_LANE(a[l] * b[l] + c[l]); break;
    case VT_OP_MUL_SUB: EACH_LANE(a[l] * b[l] - c[l]); break;
    case VT_OP_NMUL_ADD: EACH_LANE(c[l] - a[l] * b[l]); break;
    case VT_OP_MUL_MUL: EACH_LANE(a[l] * b[l] * c[l]); break;
    case VT_OP_ADD_MUL: EACH_LANE((a[l] + b[l]) * c[l]); break;
    case VT_OP_SUB_MUL: EACH_LANE((a[l] - b[l]) * c[l]); break;
    default:
        for (int l = 0; l < VT_LANES; l++) out[l] = vt_op_apply(op, a[l], b[l], c[l]);
    }
}

VT_VECTORIZED static void execute(const vt_lanes *lanes, size_t first, size_t end) {
    double(*r)[VT_LANES] = lanes->registers;
    for (const vt_instruction *i = lanes->tape->code + first; i < lanes->tape->code + end; i++) {
        apply(i->op, r[i->target], r[i->a], r[i->b], r[i->c]);
    }
}

vt_status vt_lanes_create(vt_arena *arena, const vt_tape *tape, vt_lanes *out, vt_error *err) {
    out->tape = tape;
    out->registers = vt_alloc_aligned(arena, tape->register_count, sizeof *out->registers);
    VT_TRY(vt_arena_check(arena, err));
    for (size_t i = 0; i < tape->constant_count; i++) {
        double *lane = out->registers[tape->first_constant + i];
        for (int l = 0; l < VT_LANES; l++) lane[l] = tape->constants[i];
    }
    vt_lanes_run_prelude(out);
    return VT_OK;
}

void vt_lanes_run_prelude(const vt_lanes *lanes) {
    execute(lanes, 0, lanes->tape->prelude_length);
}

void vt_lanes_run(const vt_lanes *lanes) {
    execute(lanes, lanes->tape->prelude_length, lanes->tape->length);
}
