#include "api/fem1d/frames.h"

#include "api/write/report.h"

enum { FIXED_COLUMNS = 2 }; /* t and position */

double vt_frames_position(const vt_frames *frames, size_t index) {
    const vt_fem_request *request = frames->request;
    return request->positions ? request->positions[index] : request->problem.mesh.nodes[index];
}

double vt_frames_value(const vt_frames *frames, size_t species, size_t index) {
    const vt_fem_request *request = frames->request;
    const double *u = frames->profile + species * frames->space->nodes;
    if (!request->positions) return u[index];
    return vt_mesh_value(&request->problem.mesh, u, request->positions[index]);
}

static void write_preamble(vt_frames *frames) {
    const vt_fem_problem *problem = &frames->request->problem;
    vt_json *json = frames->json;
    vt_json_text(json, "model", frames->request->source.name);
    vt_json_open_object(json, "scheme");
    vt_report_options(json, &(vt_ivp){.model = problem->model,
                                      .method = problem->scheme,
                                      .options = problem->options,
                                      .t0 = problem->t0,
                                      .t1 = problem->t1});
    vt_json_count(json, "elements", problem->mesh.elements);
    vt_json_count(json, "degree", problem->mesh.degree);
    vt_json_text(json, "mass", problem->lumped ? "lumped" : "consistent");
    vt_json_close(json);
    vt_json_texts(json, "species", problem->model->species, problem->model->species_count);
    vt_json_open_array(json, "positions");
    frames->busy = frames->in_preamble = true;
}

vt_status vt_frames_create(const vt_fem_request *request, const vt_space *space, vt_frames *out,
                           vt_error *err) {
    vt_task *task = request->task;
    size_t width = FIXED_COLUMNS + space->species_count;
    const char **columns = VT_NEW(task->arena, const char *, width);
    *out = (vt_frames){
        .profile = vt_alloc(task->arena, space->species_count, space->nodes * sizeof(double)),
        .request = request,
        .space = space,
        .json = &task->json,
        .row = VT_NEW(task->arena, double, width),
    };
    VT_TRY(vt_arena_check(task->arena, err));
    columns[0] = "t";
    columns[1] = "position";
    for (size_t s = 0; s < space->species_count; s++) {
        columns[FIXED_COLUMNS + s] = request->problem.model->species[s];
    }
    VT_TRY(vt_table_create(task->arena, task->format, columns, width, &out->table, err));
    if (task->format == VT_FORMAT_JSON) {
        write_preamble(out);
    } else {
        vt_table_open(&out->table, out->json, NULL);
    }
    return VT_OK;
}

void vt_frames_begin(vt_frames *frames, double t) {
    frames->busy = true;
    frames->species = frames->index = 0;
    frames->row[0] = t;
    if (frames->table.format != VT_FORMAT_JSON) return;
    vt_json_open_object(frames->json, NULL);
    vt_json_number(frames->json, "t", t);
    vt_json_open_object(frames->json, "values");
    vt_json_open_array(frames->json, frames->table.columns[FIXED_COLUMNS]);
}

/* Sums in extended precision, so that a conserved integral shows as one on any mesh. */
static void write_totals(vt_frames *frames, const char *key, const double *weight) {
    const vt_space *space = frames->space;
    vt_json_open_object(frames->json, key);
    for (size_t s = 0; s < space->species_count; s++) {
        const double *u = frames->profile + s * space->nodes;
        long double sum = 0;
        for (size_t i = 0; i < space->nodes; i++) sum += weight ? weight[i] * u[i] : u[i];
        if (!weight) sum /= (long double)space->nodes;
        vt_json_number(frames->json, frames->table.columns[FIXED_COLUMNS + s], (double)sum);
    }
    vt_json_close(frames->json);
}

/* Closes an array of the JSON answer, and opens what follows it. */
static void end_array(vt_frames *frames) {
    vt_json *json = frames->json;
    vt_json_close(json);
    frames->index = 0;
    if (frames->in_preamble) {
        vt_json_open_array(json, "frames");
        frames->busy = frames->in_preamble = false;
    } else if (++frames->species < frames->space->species_count) {
        vt_json_open_array(json, frames->table.columns[FIXED_COLUMNS + frames->species]);
    } else {
        vt_json_close(json);
        write_totals(frames, "mean", NULL);
        write_totals(frames, "integral", frames->space->weight);
        vt_json_close(json);
        frames->busy = false;
    }
}

static void write_number(vt_frames *frames) {
    size_t index = frames->index++;
    double value = frames->in_preamble ? vt_frames_position(frames, index)
                                       : vt_frames_value(frames, frames->species, index);
    vt_json_number(frames->json, NULL, value);
    if (frames->index == frames->request->position_count) end_array(frames);
}

static void write_row(vt_frames *frames) {
    size_t index = frames->index++;
    frames->row[1] = vt_frames_position(frames, index);
    for (size_t s = 0; s < frames->space->species_count; s++) {
        frames->row[FIXED_COLUMNS + s] = vt_frames_value(frames, s, index);
    }
    vt_table_row(&frames->table, frames->json, frames->row, NULL);
    frames->busy = frames->index < frames->request->position_count;
}

void vt_frames_continue(vt_frames *frames) {
    const vt_buffer *output = frames->json->buffer;
    size_t enough = output->length + VT_PIECE_BYTES;
    while (frames->busy && output->length < enough && !output->failed) {
        if (frames->table.format == VT_FORMAT_JSON) {
            write_number(frames);
        } else {
            write_row(frames);
        }
    }
}
