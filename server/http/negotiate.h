/* Accept and Accept-Encoding (RFC 9110, section 12). A header that is absent is NULL. */
#ifndef VT_SERVER_HTTP_NEGOTIATE_H
#define VT_SERVER_HTTP_NEGOTIATE_H

#include "api/job.h"

vt_status vt_negotiate_format(const char *accept, vt_format *out, vt_error *err);
bool vt_accepts_gzip(const char *accept_encoding);

#endif
