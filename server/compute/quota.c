#include "server/compute/quota.h"

#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The number at `position` on the file's first line, or NaN. */
static double read_number(const char *folder, const char *name, int position) {
    char path[2 * PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (!file) return NAN;
    char line[64];
    char *cursor = fgets(line, sizeof line, file);
    fclose(file);
    double number = NAN;
    for (int i = 0; cursor && i <= position; i++) number = strtod(cursor, &cursor);
    return number;
}

/* "No quota" is spelt "max" in version 2, and -1 in version 1. */
static double quota_of(const char *folder) {
    double cores = read_number(folder, "cpu.max", 0) / read_number(folder, "cpu.max", 1);
    if (cores > 0) return cores;
    cores =
        read_number(folder, "cpu.cfs_quota_us", 0) / read_number(folder, "cpu.cfs_period_us", 0);
    return cores > 0 ? cores : INFINITY;
}

/* A container may see its own group at the top of the mount, under whatever name, so the walk
 * goes on past folders that do not exist. Consumes `group`. */
static double tightest_quota(const char *root, const char *mount, char *group) {
    double tightest = INFINITY;
    for (;;) {
        char folder[PATH_MAX];
        snprintf(folder, sizeof folder, "%s%s%s", root, mount, group);
        tightest = fmin(tightest, quota_of(folder));
        char *slash = strrchr(group, '/');
        if (!slash) return tightest;
        *slash = '\0';
    }
}

static bool controls_cpu(char *controllers) {
    while (controllers) {
        if (strcmp(strsep(&controllers, ","), "cpu") == 0) return true;
    }
    return false;
}

double vt_cpu_quota(const char *root) {
    char line[PATH_MAX];
    snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *file = fopen(line, "re");
    if (!file) return INFINITY;
    double quota = INFINITY;
    /* Each line is ID:CONTROLLERS:GROUP, and version 2 names no controllers. */
    while (fgets(line, sizeof line, file)) {
        char *rest = line;
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        char *group = strsep(&rest, "\n");
        if (!group) continue;
        if (controllers[0] == '\0') {
            quota = fmin(quota, tightest_quota(root, "/sys/fs/cgroup", group));
        } else if (controls_cpu(controllers)) {
            quota = fmin(quota, tightest_quota(root, "/sys/fs/cgroup/cpu", group));
        }
    }
    fclose(file);
    return quota;
}

size_t vt_usable_cores(void) {
    cpu_set_t allowed;
    long cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : sysconf(_SC_NPROCESSORS_ONLN);
    return (size_t)fmax(1, fmin((double)cores, ceil(vt_cpu_quota(""))));
}
