#ifndef VT_ODE_ROUGH_ROOT_H
#define VT_ODE_ROUGH_ROOT_H

#include <stdint.h>
#include <string.h>

/* x^(-1/n) within 2%, for a normal x > 0 and n > 1: enough for the size of a step, which has to
 * wait for it, and much sooner than pow. The bits of a double are its logarithm, interpolated
 * linearly between powers of two (Mitchell 1962); on the way back a parabola replaces the line. */
static inline double vt_rough_inverse_root(double x, int n) {
    const int64_t one = INT64_C(1023) << 52;
    const double mean_shortfall = 0.043 * 0x1p52; /* of the interpolated logarithm */
    const double sag = 0.3435;                    /* 2^f is near 1 + f - sag f (1 - f) */
    int64_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    bits = one - (int64_t)((double)(bits - one + (int64_t)mean_shortfall) * (1.0 / n));
    int64_t whole_bits = bits >> 52 << 52;
    double f = (double)(bits - whole_bits) * 0x1p-52;
    double whole = 0;
    memcpy(&whole, &whole_bits, sizeof whole);
    return whole * (1 + f * (1 - sag + sag * f));
}

#endif
