#include "server/compute/gate.h"

/* Each waiter has its own condition, so that a slot wakes only the thread that gets it. */
typedef struct vt_gate_waiter {
    STAILQ_ENTRY(vt_gate_waiter) link;
    pthread_cond_t turn;
    bool has_slot;
} waiter;

void vt_gate_init(vt_gate *gate, size_t slots) {
    *gate = (vt_gate){.lock = PTHREAD_MUTEX_INITIALIZER, .free_slots = slots};
    STAILQ_INIT(&gate->queue);
}

void vt_gate_enter(vt_gate *gate) {
    pthread_mutex_lock(&gate->lock);
    if (gate->free_slots > 0) {
        gate->free_slots--;
    } else {
        waiter self = {.turn = PTHREAD_COND_INITIALIZER};
        STAILQ_INSERT_TAIL(&gate->queue, &self, link);
        gate->waiting++;
        while (!self.has_slot) pthread_cond_wait(&self.turn, &gate->lock);
        pthread_cond_destroy(&self.turn);
    }
    pthread_mutex_unlock(&gate->lock);
}

bool vt_gate_try_enter(vt_gate *gate) {
    pthread_mutex_lock(&gate->lock);
    bool entered = gate->free_slots > 0;
    if (entered) gate->free_slots--;
    pthread_mutex_unlock(&gate->lock);
    return entered;
}

void vt_gate_leave(vt_gate *gate) {
    pthread_mutex_lock(&gate->lock);
    waiter *next = STAILQ_FIRST(&gate->queue);
    if (next) {
        STAILQ_REMOVE_HEAD(&gate->queue, link);
        gate->waiting--;
        next->has_slot = true;
        pthread_cond_signal(&next->turn);
    } else {
        gate->free_slots++;
    }
    pthread_mutex_unlock(&gate->lock);
}

size_t vt_gate_waiting(vt_gate *gate) {
    pthread_mutex_lock(&gate->lock);
    size_t waiting = gate->waiting;
    pthread_mutex_unlock(&gate->lock);
    return waiting;
}
