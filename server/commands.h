/* What the program can do. Each returns VT_OK, or a failure for main to print. */
#ifndef VT_SERVER_COMMANDS_H
#define VT_SERVER_COMMANDS_H

#include "server/config.h"

/* Serves until SIGTERM or SIGINT, and then drains. */
vt_status vt_serve(const vt_config *config, vt_error *err);
/* Writes to standard output what the server would answer, a problem document included. */
vt_status vt_solve_file(const vt_config *config, vt_error *err);
/* Asks the server that `config` describes for /healthz. */
vt_status vt_healthcheck(const vt_config *config, vt_error *err);

#endif
