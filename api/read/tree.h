/* From a body or a query string to one tree, with cJSON behind checks of our own.
 *
 * The tree's memory is charged to the arena beforehand but belongs to cJSON: whatever the status,
 * the caller passes *out, which may be NULL, to cJSON_Delete. */
#ifndef VT_API_READ_TREE_H
#define VT_API_READ_TREE_H

#include "api/job.h"

#include <cjson/cJSON.h>

/* On VT_ERR_SYNTAX, *line and err->column give the place. */
vt_status vt_tree_from_json(vt_arena *arena, const vt_limits *limits, const char *bytes,
                            size_t byte_count, cJSON **out, size_t *line, vt_error *err);

/* Dots in a name make objects, or arrays where the parts are 0, 1, 2 and so on. A value is JSON if
 * it starts like it, a list if it has commas outside parentheses, null if it is empty, and
 * otherwise text. */
vt_status vt_tree_from_query(vt_arena *arena, const vt_limits *limits, const vt_query_pair *pairs,
                             size_t count, cJSON **out, vt_error *err);

/* If `err` points into a value that has a space, adds that this may have been a plus sign. */
void vt_query_explain(const vt_query_pair *pairs, size_t count, vt_error *err);

/* Whether a pair is a field of the request, and not the host's. */
bool vt_query_is_field(const vt_query_pair *pair);

/* What cJSON takes from malloc for a value, and for a string beyond its text. */
enum { VT_TREE_NODE_BYTES = sizeof(cJSON) + 16, VT_TREE_STRING_BYTES = 32 };

#endif
