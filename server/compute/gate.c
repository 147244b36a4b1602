#include "server/compute/gate.h"

#include "solvers/core/clock.h"

/* Each waiter has its own condition, so that a slot wakes only the thread that gets it. */
typedef struct vt_gate_waiter {
    TAILQ_ENTRY(vt_gate_waiter) link;
    pthread_cond_t turn;
    double due;
    bool has_slot;
} waiter;

void vt_gate_init(vt_gate *gate, size_t slots) {
    *gate = (vt_gate){.lock = PTHREAD_MUTEX_INITIALIZER, .free_slots = slots};
    TAILQ_INIT(&gate->queue);
}

static void enqueue(vt_gate *gate, waiter *self, double overrun) {
    gate->waiting++;
    self->due = vt_clock_now() + overrun * (double)gate->waiting;
    waiter *ahead = TAILQ_LAST(&gate->queue, vt_gate_queue);
    while (ahead && ahead->due > self->due) ahead = TAILQ_PREV(ahead, vt_gate_queue, link);
    if (ahead) {
        TAILQ_INSERT_AFTER(&gate->queue, ahead, self, link);
    } else {
        TAILQ_INSERT_HEAD(&gate->queue, self, link);
    }
}

void vt_gate_enter(vt_gate *gate, double overrun) {
    pthread_mutex_lock(&gate->lock);
    if (gate->free_slots > 0) {
        gate->free_slots--;
    } else {
        waiter self = {.turn = PTHREAD_COND_INITIALIZER};
        enqueue(gate, &self, overrun);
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
    waiter *next = TAILQ_FIRST(&gate->queue);
    if (next) {
        TAILQ_REMOVE(&gate->queue, next, link);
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
