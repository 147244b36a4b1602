#include "solvers/core/status.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void describe(vt_error *err, const char *pointer, const char *format, va_list arguments) {
    /* The arguments may quote *err itself, to add context to an earlier failure. */
    vt_error fresh = {.column = 0};
    (void)snprintf(fresh.pointer, sizeof fresh.pointer, "%s", pointer ? pointer : "");
    (void)vsnprintf(fresh.detail, sizeof fresh.detail, format, arguments);
    *err = fresh;
}

vt_status vt_fail(vt_error *err, vt_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    describe(err, NULL, format, arguments);
    va_end(arguments);
    return status;
}

vt_status vt_fail_at(vt_error *err, vt_status status, const char *pointer, const char *format,
                     ...) {
    va_list arguments;
    va_start(arguments, format);
    describe(err, pointer, format, arguments);
    va_end(arguments);
    return status;
}

const vt_warning *vt_warning_find(const vt_warnings *warnings, const char *code) {
    for (size_t i = 0; warnings && i < warnings->count; i++) {
        if (strcmp(warnings->items[i].code, code) == 0) return &warnings->items[i];
    }
    return NULL;
}

void vt_warn(vt_warnings *warnings, const char *code, const char *format, ...) {
    if (!warnings || warnings->count == VT_MAX_WARNINGS || vt_warning_find(warnings, code)) return;
    vt_warning *warning = &warnings->items[warnings->count++];
    warning->code = code;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(warning->detail, sizeof warning->detail, format, arguments);
    va_end(arguments);
}
