/* Deadlines for whole requests. libmicrohttpd times only silence, which a client that drips its
 * bytes outlasts for ever. */
#ifndef VT_SERVER_HTTP_WATCHDOG_H
#define VT_SERVER_HTTP_WATCHDOG_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/queue.h>

typedef struct vt_watch {
    LIST_ENTRY(vt_watch) link;
    int fd;
    _Atomic double deadline; /* by vt_clock_now */
    atomic_bool expired;
} vt_watch;

typedef struct {
    pthread_mutex_t lock;
    LIST_HEAD(, vt_watch) watches;
    atomic_size_t count;
} vt_watchdog;

void vt_watchdog_init(vt_watchdog *watchdog);
void vt_watchdog_add(vt_watchdog *watchdog, vt_watch *watch);
/* Call it before the socket is closed, or its number could come to mean another client. */
void vt_watchdog_remove(vt_watchdog *watchdog, vt_watch *watch);
/* Shuts down the sockets whose deadline has passed. */
void vt_watchdog_patrol(vt_watchdog *watchdog);

/* Sets the deadline that far ahead; INFINITY lifts it. */
void vt_watch_allow(vt_watch *watch, double seconds);

#endif
