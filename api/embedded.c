#include "api/embedded.h"

#include <string.h>

const vt_embedded_file *vt_embedded_find(const char *path) {
    for (size_t i = 0; i < vt_embedded_count; i++) {
        if (strcmp(vt_embedded_files[i].path, path) == 0) return &vt_embedded_files[i];
    }
    return NULL;
}
