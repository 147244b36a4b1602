#include "server/compute/crew.h"

#include <stdlib.h>

/* One call of run_parallel. */
typedef struct {
    void (*task)(void *argument, size_t worker);
    void *argument;
    size_t unfinished;
    pthread_cond_t finished;
} assignment;

typedef struct {
    vt_crew *crew;
    pthread_t thread;
    pthread_cond_t wake;
    assignment *assignment; /* NULL while idle */
    size_t index;
} member;

struct vt_crew {
    vt_gate *gate;
    pthread_mutex_t lock;
    bool dismissed;
    size_t size;
    member members[];
};

static void *work(void *argument) {
    member *self = argument;
    vt_crew *crew = self->crew;
    pthread_mutex_lock(&crew->lock);
    while (!crew->dismissed) {
        assignment *current = self->assignment;
        if (!current) {
            pthread_cond_wait(&self->wake, &crew->lock);
            continue;
        }
        pthread_mutex_unlock(&crew->lock);
        current->task(current->argument, self->index);
        vt_gate_leave(crew->gate);
        pthread_mutex_lock(&crew->lock);
        self->assignment = NULL;
        if (--current->unfinished == 0) pthread_cond_signal(&current->finished);
    }
    pthread_mutex_unlock(&crew->lock);
    return NULL;
}

static size_t run_parallel(void *context, void (*task)(void *argument, size_t worker),
                           void *argument, size_t most) {
    vt_crew *crew = context;
    assignment shared = {.task = task, .argument = argument, .finished = PTHREAD_COND_INITIALIZER};
    size_t workers = 1;

    pthread_mutex_lock(&crew->lock);
    for (size_t i = 0; i < crew->size && workers < most; i++) {
        member *candidate = &crew->members[i];
        if (candidate->assignment) continue;
        if (!vt_gate_try_enter(crew->gate)) break;
        candidate->assignment = &shared;
        candidate->index = workers++;
        shared.unfinished++;
        pthread_cond_signal(&candidate->wake);
    }
    pthread_mutex_unlock(&crew->lock);

    task(argument, 0);

    pthread_mutex_lock(&crew->lock);
    while (shared.unfinished > 0) pthread_cond_wait(&shared.finished, &crew->lock);
    pthread_mutex_unlock(&crew->lock);
    pthread_cond_destroy(&shared.finished);
    return workers;
}

vt_crew *vt_crew_create(vt_gate *gate, size_t cores) {
    vt_crew *crew = calloc(1, sizeof *crew + cores * sizeof(member));
    if (!crew) return NULL;
    crew->gate = gate;
    pthread_mutex_init(&crew->lock, NULL);

    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, VT_STACK_BYTES);
    /* The thread that asks for help is the last of the `cores`. */
    while (crew->size + 1 < cores) {
        member *recruit = &crew->members[crew->size];
        *recruit = (member){.crew = crew, .wake = PTHREAD_COND_INITIALIZER};
        if (pthread_create(&recruit->thread, &attributes, work, recruit) != 0) break;
        crew->size++;
    }
    pthread_attr_destroy(&attributes);
    return crew;
}

void vt_crew_destroy(vt_crew *crew) {
    if (!crew) return;
    pthread_mutex_lock(&crew->lock);
    crew->dismissed = true;
    for (size_t i = 0; i < crew->size; i++) pthread_cond_signal(&crew->members[i].wake);
    pthread_mutex_unlock(&crew->lock);
    for (size_t i = 0; i < crew->size; i++) pthread_join(crew->members[i].thread, NULL);
    free(crew);
}

vt_cores vt_crew_cores(vt_crew *crew) {
    return (vt_cores){.count = crew->size + 1, .context = crew, .run_parallel = run_parallel};
}
