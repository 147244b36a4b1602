/* The edges of what a problem can be. */
#include "tests/solvers/each_method.h"

SOLVER_SUITE(edges);

EACH_METHOD(edges, time_may_run_backwards_or_stand_still) {
    problem backwards = {{"x*cos(t)"}, {1}, 0, -7, .method = method};
    expect_end(backwards, 0, exp(sin(-7)), 1e-6, 0);
    problem still = {{"x"}, {3}, 2, 2, .method = method};
    expect_end(still, 0, 3, 0, 0);
    problem brief = {{"1"}, {0}, 0, 1e-200, .method = method};
    expect_end(brief, 0, 1e-200, 1e-9, 0);
}

EACH_METHOD(edges, an_equilibrium_holds) {
    problem balanced = {{"x*(1 - y)", "y*(x - 1)"}, {1, 1}, 0, 1e9, .method = method};
    expect_end(balanced, 0, 1, 0, 0);
}

EACH_METHOD(edges, atol_may_be_zero_with_a_start_at_zero) {
    problem chain = {{"-x", "x - y", "y - z", "z - u"}, {1},  0, 40, method,
                     {.atol = (double[4]){0}},          {{0}}};
    expect_end(chain, 3, exp(-40) * 40 * 40 * 40 / 6, 1e-6, 0);
}

EACH_METHOD(edges, tiny_units_are_followed) {
    problem molar = {{"y", "-x"}, {1e-15, 0}, 0, 20, .method = method};
    expect_end(molar, 0, 1e-15 * cos(20), 1e-6, 0);
}

EACH_METHOD(edges, time_may_start_at_an_epoch) {
    const double epoch = 1.7e12;
    const struct {
        const char *rate;
        double span, end;
    } cases[] = {
        {"-x/10", 20, exp(-2)},
        {"cos(t)", 20, 1 + sin(epoch + 20) - sin(epoch)},
        {"x*cos(t - 1.7e12)", 20, exp(sin(20))},
        {"1.7e12 - t", 2, -1},
        {"t > 1.7e12 + 5 && t < 1.7e12 + 5.5", 1e6, 1.5},
        {"mod(t, 1000) < 1", 1e4, 11},
    };
    for (size_t i = 0; i < VT_COUNT(cases); i++) {
        problem late = {{cases[i].rate}, {1}, epoch, epoch + cases[i].span, .method = method};
        expect_end(late, 0, cases[i].end, 1e-6, 0);
    }
}
