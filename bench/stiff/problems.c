#include "bench/stiff/problems.h"

#include <gsl/gsl_errno.h>
#include <string.h>

/* All three are autonomous, and their constants are written out. */
#define RATES(name) static int name(double t, const double y[], double f[], void *unused)
#define JACOBIAN(name)                                                                             \
    static int name(double t, const double y[], double *dfdy, double dfdt[], void *unused)

static int succeed(double t, const void *unused) {
    (void)t;
    (void)unused;
    return GSL_SUCCESS;
}

static void set_jacobian(const void *rows, size_t size, double *dfdy, double *dfdt) {
    memcpy(dfdy, rows, size * size * sizeof(double));
    memset(dfdt, 0, size * sizeof(double));
}

RATES(robertson) {
    f[0] = -0.04 * y[0] + 1e4 * y[1] * y[2];
    f[2] = 3e7 * y[1] * y[1];
    f[1] = -f[0] - f[2];
    return succeed(t, unused);
}

JACOBIAN(robertson_jacobian) {
    const double rows[3][3] = {
        {-0.04, 1e4 * y[2], 1e4 * y[1]},
        {0.04, -1e4 * y[2] - 6e7 * y[1], -1e4 * y[1]},
        {0, 6e7 * y[1], 0},
    };
    set_jacobian(rows, 3, dfdy, dfdt);
    return succeed(t, unused);
}

RATES(hires) {
    double bound = 280 * y[5] * y[7];
    f[0] = -1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007;
    f[1] = 1.71 * y[0] - 8.75 * y[1];
    f[2] = -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4];
    f[3] = 8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3];
    f[4] = -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6];
    f[5] = -bound + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6];
    f[6] = bound - 1.81 * y[6];
    f[7] = -f[6];
    return succeed(t, unused);
}

JACOBIAN(hires_jacobian) {
    const double rows[8][8] = {
        {-1.71, 0.43, 8.32},
        {1.71, -8.75},
        {0, 0, -10.03, 0.43, 0.035},
        {0, 8.32, 1.71, -1.12},
        {0, 0, 0, 0, -1.745, 0.43, 0.43},
        {0, 0, 0, 0.69, 1.71, -280 * y[7] - 0.43, 0.69, -280 * y[5]},
        {0, 0, 0, 0, 0, 280 * y[7], -1.81, 280 * y[5]},
        {0, 0, 0, 0, 0, -280 * y[7], 1.81, -280 * y[5]},
    };
    set_jacobian(rows, 8, dfdy, dfdt);
    return succeed(t, unused);
}

RATES(van_der_pol) {
    f[0] = y[1];
    f[1] = 1000 * (1 - y[0] * y[0]) * y[1] - y[0];
    return succeed(t, unused);
}

JACOBIAN(van_der_pol_jacobian) {
    const double rows[2][2] = {{0, 1}, {-2000 * y[0] * y[1] - 1, 1000 * (1 - y[0] * y[0])}};
    set_jacobian(rows, 2, dfdy, dfdt);
    return succeed(t, unused);
}

const stiff_problem stiff_problems[STIFF_PROBLEMS] = {
    {
        .name = "Robertson",
        .equations = {{"a", "-0.04*a + 1e4*b*c", NULL},
                      {"b", "0.04*a - 3e7*b^2 - 1e4*b*c", NULL},
                      {"c", "3e7*b^2", NULL}},
        .compiled = {robertson, robertson_jacobian, 3, NULL},
        .initial = {1, 0, 0},
        .t1 = 1e11,
        .published = {2.083340149701255e-08, 8.333360770334713e-14, 0.999999979166505},
    },
    {
        .name = "HIRES",
        .equations = {{"y1", "-1.71*y1 + 0.43*y2 + 8.32*y3 + 0.0007", NULL},
                      {"y2", "1.71*y1 - 8.75*y2", NULL},
                      {"y3", "-10.03*y3 + 0.43*y4 + 0.035*y5", NULL},
                      {"y4", "8.32*y2 + 1.71*y3 - 1.12*y4", NULL},
                      {"y5", "-1.745*y5 + 0.43*y6 + 0.43*y7", NULL},
                      {"y6", "-280*y6*y8 + 0.69*y4 + 1.71*y5 - 0.43*y6 + 0.69*y7", NULL},
                      {"y7", "280*y6*y8 - 1.81*y7", NULL},
                      {"y8", "-280*y6*y8 + 1.81*y7", NULL}},
        .compiled = {hires, hires_jacobian, 8, NULL},
        .initial = {1, 0, 0, 0, 0, 0, 0, 0.0057},
        .t1 = 321.8122,
        .published = {0.0007371312573325668, 0.0001442485726316185, 5.888729740967575e-05,
                      0.001175651343283149, 0.002386356198831331, 0.006238968252742796,
                      0.002849998395185769, 0.002850001604814231},
    },
    {
        .name = "Van der Pol",
        .equations = {{"x", "v", NULL}, {"v", "1000*(1 - x^2)*v - x", NULL}},
        .compiled = {van_der_pol, van_der_pol_jacobian, 2, NULL},
        .initial = {2, 0},
        .t1 = 2000,
        .published = {1.706167732170469, -0.0008928097010248125},
    },
};
