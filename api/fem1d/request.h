/* A /fem1d request, read and checked. */
#ifndef VT_API_FEM1D_REQUEST_H
#define VT_API_FEM1D_REQUEST_H

#include "api/read/problem.h"
#include "solvers/fem/fem.h"

/* An expression of the request, and where it was written. */
typedef struct {
    vt_field field;
    vt_node_id *node;
    bool may_use_time;
} vt_term;

/* The start of one species: an expression in position, unless `values` is not NULL. */
typedef struct {
    vt_field field;
    vt_node_id node;
    const double *values; /* at the nodes of the problem */
} vt_start;

typedef struct {
    vt_task *task;
    vt_model_source source;
    vt_fem_problem problem;
    vt_times times;
    const double *positions; /* to sample at; NULL for the nodes */
    size_t position_count;
    bool estimates;
    /* For the files that read it. */
    vt_start *starts;
    vt_term *terms; /* the parameters that are expressions come first */
    size_t term_count;
    size_t parameter_terms;
    const char *position_name; /* for messages */
} vt_fem_request;

vt_status vt_fem_request_read(vt_task *task, vt_fem_request *out, vt_error *err);

/* Reads the mesh, once the scheme is known, and refuses one that is past a limit. */
vt_status vt_fem_read_mesh(vt_fem_request *request, size_t degree, vt_error *err);
vt_status vt_fem_read_positions(vt_fem_request *request, vt_error *err);

/* Builds the model, with position as a name and with parameters that may be expressions in it. */
vt_status vt_fem_build_model(vt_fem_request *request, vt_error *err);
/* Parses a field into *node, which vt_fem_resolve_terms will rewrite. */
vt_status vt_fem_add_term(vt_fem_request *request, vt_term term, vt_error *err);
/* Puts the parameters' expressions into the model and every term, so that position is the only
 * input left, and checks what each term depends on. */
vt_status vt_fem_resolve_terms(vt_fem_request *request, vt_error *err);

/* Looks between the nodes: refuses a term that is undefined there, and warns of features that the
 * mesh would miss. */
vt_status vt_fem_survey(const vt_fem_request *request, vt_error *err);
/* The initial profile on any mesh of the domain. */
vt_status vt_fem_initial(const vt_fem_request *request, const vt_mesh *mesh, const double **out,
                         vt_error *err);

#endif
