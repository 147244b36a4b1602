#include "server/http/gzip.h"

#define ZLIB_CONST
#include <zlib.h>

enum { GZIP_WRAPPER = 16, MEMORY_LEVEL = 8, LEAST_ROOM = 1024 };

struct vt_gzip {
    vt_arena *arena;
    z_stream stream;
    char *output;
    size_t consumed, length, capacity;
};

static void *allocate(void *arena, unsigned count, unsigned size) {
    return vt_alloc(arena, count, size);
}

static void release(void *arena, void *block) {
    vt_release(arena, block);
}

vt_gzip *vt_gzip_create(vt_arena *arena) {
    vt_gzip *gzip = VT_NEW(arena, vt_gzip, 1);
    if (!gzip) return NULL;
    gzip->arena = arena;
    gzip->stream = (z_stream){.zalloc = allocate, .zfree = release, .opaque = arena};
    /* Digits hardly repeat, so a higher level would cost much time and gain little. */
    int status = deflateInit2(&gzip->stream, Z_BEST_SPEED, Z_DEFLATED, MAX_WBITS + GZIP_WRAPPER,
                              MEMORY_LEVEL, Z_DEFAULT_STRATEGY);
    return status == Z_OK ? gzip : NULL;
}

static bool make_room(vt_gzip *gzip, size_t room) {
    if (gzip->capacity - gzip->length >= room) return true;
    char *output = vt_resize(gzip->arena, gzip->output, gzip->length + room, 1);
    if (!output) return false;
    gzip->output = output;
    gzip->capacity = gzip->length + room;
    return true;
}

bool vt_gzip_write(vt_gzip *gzip, const char *data, size_t length, bool last) {
    if (length == 0 && !last) return true;
    z_stream *stream = &gzip->stream;
    stream->next_in = (const Bytef *)data;
    stream->avail_in = (uInt)length;
    int status = Z_OK;
    do {
        if (!make_room(gzip, length / 2 + LEAST_ROOM)) return false;
        stream->next_out = (Bytef *)gzip->output + gzip->length;
        stream->avail_out = (uInt)(gzip->capacity - gzip->length);
        status = deflate(stream, last ? Z_FINISH : Z_SYNC_FLUSH);
        gzip->length = gzip->capacity - stream->avail_out;
    } while (status == Z_OK && stream->avail_out == 0);
    return true;
}

const char *vt_gzip_output(const vt_gzip *gzip, size_t *length) {
    *length = gzip->length - gzip->consumed;
    return *length > 0 ? gzip->output + gzip->consumed : "";
}

void vt_gzip_consume(vt_gzip *gzip, size_t length) {
    gzip->consumed += length;
    if (gzip->consumed == gzip->length) gzip->consumed = gzip->length = 0;
}
