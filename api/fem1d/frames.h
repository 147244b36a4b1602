/* Writes the answer's positions and frames a piece at a time, however large one of them is. */
#ifndef VT_API_FEM1D_FRAMES_H
#define VT_API_FEM1D_FRAMES_H

#include "api/fem1d/request.h"
#include "api/write/table.h"

typedef struct {
    double *profile; /* fill it before vt_frames_begin */
    bool busy;       /* call vt_frames_continue until this is false */
    /* Private. */
    const vt_fem_request *request;
    const vt_space *space;
    vt_json *json;
    vt_table table;
    double *row;
    bool in_preamble;
    size_t species, index; /* the next value */
} vt_frames;

/* Starts the answer, which leaves the writer busy in JSON. */
vt_status vt_frames_create(const vt_fem_request *request, const vt_space *space, vt_frames *out,
                           vt_error *err);
void vt_frames_begin(vt_frames *frames, double t);
/* Writes about VT_PIECE_BYTES. */
void vt_frames_continue(vt_frames *frames);

/* The output position with this index, and the value of a species there. */
double vt_frames_position(const vt_frames *frames, size_t index);
double vt_frames_value(const vt_frames *frames, size_t species, size_t index);

#endif
