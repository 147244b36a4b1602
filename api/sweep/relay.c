#include "api/sweep/relay.h"

#include <math.h>
#include <pthread.h>

/* With several legs for each core, the others need not wait for a slow one. All cores stop once
 * the legs are full, to deliver them, so light legs come in greater numbers. */
enum { LEGS_PER_CORE = 4, LIGHT_LEGS_PER_CORE = 16, MOST_GROWTH = 4 };
/* Legs are sized to take about this long. */
static const double LEG_SECONDS = 1e-3;

typedef struct {
    /* On cache lines of its own, since its thread writes to it all the time. */
    _Alignas(64) vt_leg leg;
    vt_buffer text;
    double seconds;
    bool is_begun, is_taken, is_done;
    vt_status status;
    vt_error error;
} slot;

struct vt_relay {
    vt_task *task;
    vt_course course;
    const vt_slice *slice;
    atomic_bool recalled; /* the workers are to return */

    pthread_mutex_t lock; /* guards what follows, and a slot that is not taken */
    slot *slots;          /* a ring */
    size_t slot_count;
    size_t oldest, open_count;
    size_t next_item;
    size_t leg_size;
};

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t core_count(const vt_task *task) {
    const vt_cores *cores = &task->host.cores;
    return cores->run_parallel && cores->count > 1 ? cores->count : 1;
}

vt_status vt_relay_create(vt_arena *arena, vt_task *task, const vt_course *course, vt_relay **out,
                          vt_error *err) {
    size_t cores = core_count(task);
    /* Text grows by doubling, and half of the memory is left for what was not foreseen. */
    size_t affordable =
        vt_arena_room(arena) / 2 / (course->leg_bytes + 2 * (size_t)VT_LEG_TEXT_BYTES);
    size_t wanted = cores * (course->is_light ? LIGHT_LEGS_PER_CORE : LEGS_PER_CORE);
    size_t count = cores > 1 && affordable > 1 ? smaller(wanted, affordable) : 1;
    vt_relay *relay = *out = VT_NEW(arena, vt_relay, 1);
    slot *slots = vt_alloc_aligned(arena, count, sizeof *slots);
    VT_TRY(vt_arena_check(arena, err));
    *relay = (vt_relay){.task = task,
                        .course = *course,
                        .lock = PTHREAD_MUTEX_INITIALIZER,
                        .slots = slots,
                        .slot_count = count,
                        .next_item = course->first};
    size_t fair_share = (course->end - course->first + cores - 1) / cores;
    relay->course.most = smaller(course->most, fair_share);
    relay->leg_size = relay->course.least = smaller(course->least, relay->course.most);
    for (size_t k = 0; k < count; k++) {
        slots[k].leg.arena = slots[k].text.arena = vt_arena_child(arena);
    }
    return vt_arena_check(arena, err);
}

static slot *open_slot(const vt_relay *relay, size_t position) {
    return &relay->slots[(relay->oldest + position) % relay->slot_count];
}

static bool must_wait(const slot *entry) {
    return entry->is_done || entry->status != VT_OK || entry->text.length >= VT_LEG_TEXT_BYTES;
}

static bool can_deliver(const vt_relay *relay) {
    const slot *oldest = open_slot(relay, 0);
    return relay->open_count > 0 && !oldest->is_taken && must_wait(oldest);
}

/* The earliest leg that can go on, or else a new one; NULL if there is neither. */
static slot *find_work(vt_relay *relay) {
    for (size_t k = 0; k < relay->open_count; k++) {
        slot *entry = open_slot(relay, k);
        if (!entry->is_taken && !must_wait(entry)) return entry;
    }
    size_t left = relay->course.end - relay->next_item;
    if (left == 0 || relay->open_count == relay->slot_count) return NULL;
    slot *entry = open_slot(relay, relay->open_count++);
    entry->leg.first = relay->next_item;
    entry->leg.end = relay->next_item += smaller(left, relay->leg_size);
    entry->leg.json = (vt_json){.buffer = &entry->text};
    entry->is_begun = entry->is_done = false;
    entry->seconds = 0;
    return entry;
}

static void resize_legs(vt_relay *relay, const slot *finished) {
    double size = (double)(finished->leg.end - finished->leg.first);
    size *= fmin(LEG_SECONDS / finished->seconds, MOST_GROWTH);
    relay->leg_size =
        (size_t)fmin(fmax(size, (double)relay->course.least), (double)relay->course.most);
}

/* Returns whether the worker may take another leg. */
static bool run_leg(vt_relay *relay, slot *entry) {
    const vt_course *course = &relay->course;
    double start = vt_clock_now();
    double now = 0;
    bool goes_on = true;
    do {
        entry->status = entry->is_begun
                            ? course->work(&entry->leg, &entry->is_done, &entry->error)
                            : course->begin(course->context, &entry->leg, &entry->error);
        entry->is_begun = true;
        if (entry->text.failed) entry->status = vt_arena_check(entry->leg.arena, &entry->error);
        now = vt_clock_now();
        goes_on = now < relay->slice->ends_at && !relay->recalled;
    } while (goes_on && !must_wait(entry));
    entry->seconds += now - start;
    return goes_on;
}

static void run_worker(void *argument, size_t worker) {
    (void)worker;
    vt_relay *relay = argument;
    pthread_mutex_lock(&relay->lock);
    for (bool goes_on = true; goes_on;) {
        slot *entry = find_work(relay);
        if (!entry) break;
        entry->is_taken = true;
        pthread_mutex_unlock(&relay->lock);
        goes_on = run_leg(relay, entry);
        pthread_mutex_lock(&relay->lock);
        entry->is_taken = false;
        if (entry->is_done) resize_legs(relay, entry);
    }
    /* Delivering makes room for new legs, so it is better than leaving a core idle. */
    if (can_deliver(relay)) relay->recalled = true;
    pthread_mutex_unlock(&relay->lock);
}

/* Passes on the rows of the oldest leg, and closes it if it is done. */
static vt_status deliver(vt_relay *relay, vt_error *err) {
    slot *entry = open_slot(relay, 0);
    if (entry->status != VT_OK) {
        *err = entry->error;
        return entry->status;
    }
    vt_table_splice(relay->course.table, &relay->task->json, &entry->text);
    entry->text.length = 0;
    entry->leg.json = (vt_json){.buffer = &entry->text};
    if (!entry->is_done) return VT_OK;
    if (relay->course.collect) relay->course.collect(relay->course.context, &entry->leg);
    relay->oldest++;
    relay->open_count--;
    return VT_OK;
}

vt_status vt_relay_advance(vt_relay *relay, const vt_slice *slice, bool *done, vt_error *err) {
    size_t left = relay->open_count + (relay->course.end - relay->next_item);
    *done = left == 0;
    if (*done) return VT_OK;
    if (can_deliver(relay)) return deliver(relay, err);

    const vt_cores *cores = &relay->task->host.cores;
    size_t workers = smaller(smaller(left, relay->slot_count), core_count(relay->task));
    relay->slice = slice;
    relay->recalled = false;
    if (workers > 1) {
        cores->run_parallel(cores->context, run_worker, relay, workers);
    } else {
        run_worker(relay, 0);
    }
    /* The rows of slow items are not held back for the rest of their leg. */
    bool has_rows = relay->open_count > 0 && open_slot(relay, 0)->text.length > 0;
    return has_rows ? deliver(relay, err) : VT_OK;
}
