/* Threads that lend a job the cores that nobody else wants. Each takes a slot of the gate for as
 * long as it works, so a job that is spread out yields to others after one slice. */
#ifndef VT_SERVER_COMPUTE_CREW_H
#define VT_SERVER_COMPUTE_CREW_H

#include "api/job.h"
#include "server/compute/gate.h"

/* For every thread that runs a job. The parsers recurse, behind limits on nesting. */
enum { VT_STACK_BYTES = 2 << 20 };

typedef struct vt_crew vt_crew;

/* Borrows `gate`, which has `cores` slots. Returns NULL if the system has no memory. If it refuses
 * threads, the crew is smaller. */
vt_crew *vt_crew_create(vt_gate *gate, size_t cores);
/* No job may be using it. */
void vt_crew_destroy(vt_crew *crew);

vt_cores vt_crew_cores(vt_crew *crew);

#endif
