/* The gate lets as many threads compute at once as there are cores. The rest sleep, which leaves
 * the scheduler free to run probes and tiny requests at once. */
#ifndef VT_SERVER_COMPUTE_GATE_H
#define VT_SERVER_COMPUTE_GATE_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/queue.h>

typedef struct {
    pthread_mutex_t lock;
    size_t free_slots; /* none while anybody waits */
    size_t waiting;
    TAILQ_HEAD(vt_gate_queue, vt_gate_waiter) queue;
} vt_gate;

void vt_gate_init(vt_gate *gate, size_t slots);
/* Threads enter in order of arrival, but one whose last turn ran `overrun` seconds too long counts
 * as arriving later by that much for each that waits. A factorisation cannot be interrupted, and
 * without this each short turn would wait for one factorisation of every large solve. */
void vt_gate_enter(vt_gate *gate, double overrun);
/* Takes a slot only if that keeps nobody waiting. */
bool vt_gate_try_enter(vt_gate *gate);
void vt_gate_leave(vt_gate *gate);
size_t vt_gate_waiting(vt_gate *gate);

#endif
