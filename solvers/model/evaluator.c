/* Runs a tape on one set of numbers. */
#include "solvers/model/tape.h"

#include <string.h>

static inline void execute(const vt_instruction *code, const vt_instruction *end, double *r) {
    for (const vt_instruction *i = code; i < end; i++) {
        double a = r[i->a];
        double b = r[i->b];
        /* Arithmetic is spelled out here to save a call; vt_op_apply defines it. */
        switch (i->op) {
        case VT_OP_ADD: r[i->target] = a + b; break;
        case VT_OP_SUB: r[i->target] = a - b; break;
        case VT_OP_MUL: r[i->target] = a * b; break;
        case VT_OP_DIV: r[i->target] = a / b; break;
        case VT_OP_MUL_ADD: r[i->target] = a * b + r[i->c]; break;
        case VT_OP_MUL_SUB: r[i->target] = a * b - r[i->c]; break;
        case VT_OP_NMUL_ADD: r[i->target] = r[i->c] - a * b; break;
        case VT_OP_MUL_MUL: r[i->target] = a * b * r[i->c]; break;
        case VT_OP_ADD_MUL: r[i->target] = (a + b) * r[i->c]; break;
        case VT_OP_SUB_MUL: r[i->target] = (a - b) * r[i->c]; break;
        default: r[i->target] = vt_op_apply(i->op, a, b, r[i->c]);
        }
    }
}

vt_status vt_evaluator_create(vt_arena *arena, const vt_expressions *source, const double *inputs,
                              vt_evaluator *out, vt_error *err) {
    VT_TRY(vt_tape_lower(arena, source, &out->tape, err));
    const vt_tape *tape = &out->tape;
    out->registers = VT_NEW(arena, double, tape->register_count);
    VT_TRY(vt_arena_check(arena, err));
    memcpy(out->registers + tape->first_constant, tape->constants,
           tape->constant_count * sizeof(double));
    vt_evaluator_set_inputs(out, inputs);
    return VT_OK;
}

void vt_evaluator_set_inputs(vt_evaluator *evaluator, const double *inputs) {
    const vt_tape *tape = &evaluator->tape;
    double *registers = evaluator->registers;
    for (size_t i = 0; i < tape->input_count; i++) registers[tape->first_input + i] = inputs[i];
    execute(tape->code, tape->code + tape->prelude_length, registers);
}

void vt_evaluate(vt_evaluator *evaluator, double t, const double *state, double *outputs) {
    const vt_tape *tape = &evaluator->tape;
    double *registers = evaluator->registers;
    registers[VT_TIME_REGISTER] = t;
    for (size_t i = 0; i < tape->state_count; i++) {
        registers[VT_FIRST_STATE_REGISTER + i] = state[i];
    }
    execute(tape->code + tape->prelude_length, tape->code + tape->length, registers);
    for (size_t i = 0; i < tape->output_count; i++) outputs[i] = registers[tape->outputs[i]];
}
