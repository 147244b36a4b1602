#include "solvers/fem/mesh.h"

static const double *with_midpoints(vt_arena *arena, const double *points, size_t gaps) {
    double *finer = VT_NEW(arena, double, 2 * gaps + 1);
    if (!finer) return NULL;
    for (size_t i = 0; i <= gaps; i++) finer[2 * i] = points[i];
    for (size_t i = 0; i < gaps; i++) finer[2 * i + 1] = points[i] / 2 + points[i + 1] / 2;
    return finer;
}

vt_status vt_mesh_create(vt_arena *arena, const double *vertices, size_t elements, size_t degree,
                         vt_mesh *out, vt_error *err) {
    *out = (vt_mesh){
        .elements = elements,
        .degree = degree,
        .count = degree * elements + 1,
        .nodes = degree == 1 ? vertices : with_midpoints(arena, vertices, elements),
    };
    return vt_arena_check(arena, err);
}

vt_status vt_mesh_halve(vt_arena *arena, const vt_mesh *mesh, vt_mesh *out, vt_error *err) {
    *out = (vt_mesh){
        .elements = 2 * mesh->elements,
        .degree = mesh->degree,
        .count = 2 * mesh->count - 1,
        .nodes = with_midpoints(arena, mesh->nodes, mesh->count - 1),
    };
    return vt_arena_check(arena, err);
}

static size_t find_element(const vt_mesh *mesh, double position) {
    size_t first = 0;
    size_t end = mesh->elements;
    while (end - first > 1) {
        size_t middle = first + (end - first) / 2;
        if (position < vt_mesh_vertex(mesh, middle)) {
            end = middle;
        } else {
            first = middle;
        }
    }
    return first;
}

double vt_mesh_value(const vt_mesh *mesh, const double *values, double position) {
    size_t element = find_element(mesh, position);
    const double *u = values + mesh->degree * element;
    double s = (position - vt_mesh_vertex(mesh, element)) / vt_mesh_width(mesh, element);
    if (mesh->degree == 1) return (1 - s) * u[0] + s * u[1];
    return (1 - s) * (1 - 2 * s) * u[0] + 4 * s * (1 - s) * u[1] + s * (2 * s - 1) * u[2];
}
