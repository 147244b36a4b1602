/* The default absolute tolerance, for a species that is not a factor of its own rate. */
#ifndef VT_ODE_TOLERANCE_H
#define VT_ODE_TOLERANCE_H

#include <stddef.h>

#define VT_DEFAULT_ATOL 1e-12
/* It is also at most this part of a start that is not zero. */
#define VT_ATOL_SHARE 1e-9
/* Stands for no absolute tolerance, and leaves room to divide by. */
#define VT_LEAST_ATOL 1e-300

double vt_default_atol(const double *initial, size_t size);

#endif
