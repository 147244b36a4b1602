#ifndef VT_SERVER_VERSION_H
#define VT_SERVER_VERSION_H

#define VT_VERSION "1.0.0"

#endif
