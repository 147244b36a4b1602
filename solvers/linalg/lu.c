#include "solvers/linalg/lu.h"

#include <lapacke.h>
#include <math.h>

/* Up to this size LAPACK's calls cost more than the arithmetic; `make bench` measures by how much.
 */
enum { LARGEST_SMALL = 32 };

static bool is_small(vt_shape shape) {
    return !shape.banded && shape.size <= LARGEST_SMALL;
}

#define SCALAR double
#define LU vt_lu
#define LAPACK(routine) LAPACKE_d##routine##_work
#define SIZE_OF(entry) fabs(entry)
#include "solvers/linalg/lu_template.h"

#define SCALAR double complex
#define LU vt_complex_lu
#define LAPACK(routine) LAPACKE_z##routine##_work
#define SIZE_OF(entry) (fabs(creal(entry)) + fabs(cimag(entry)))
#include "solvers/linalg/lu_template.h"
