/* Blow-ups, poles and domains: a run that cannot go on says when and why, and one that can, does.
 */
#include "tests/solvers/each_method.h"

SOLVER_SUITE(failures);

static void expect_failure(problem stated, double t, const char *cause) {
    solution *failed = solve(stated);
    const char *detail = failed->error.detail;
    cr_expect(failed->status == VT_ERR_SOLVE && strstr(detail, cause), "%s on %s: %s",
              stated.method->name, stated.rates[0], failed->status == VT_OK ? "solved" : detail);
    expect_near(vt_run_time(failed->run), t, 1e-5, 0);
    cr_expect(isfinite(failed->y[0]));
    vt_stats stats = vt_run_stats(failed->run);
    cr_expect(stats.steps + stats.rejected < 100000, "%s on %s", stated.method->name,
              stated.rates[0]);
}

EACH_METHOD(failures, a_blow_up_is_named) {
    expect_failure((problem){{"x^2"}, {1}, 0, 2, .method = method}, 1, "blows up");
    expect_failure((problem){{"x^2"}, {1}, 0, 1, .method = method}, 1, "blows up");
    expect_failure((problem){{"-x^2"}, {1}, 0, -2, .method = method}, -1, "blows up");
    expect_failure((problem){{"1 + x^2"}, {0}, 0, 2, .method = method}, M_PI_2, "x has reached");
    expect_failure((problem){{"exp(x)"}, {0}, 0, 2, .method = method}, 1, "blows up");
    expect_failure((problem){{"x"}, {1e290}, 0, 100, .method = method}, 15 * M_LN10, "blows up");
}

EACH_METHOD(failures, no_pole_is_crossed) {
    const char *rates[] = {"1/(t - 1)",         "1/(t - 1)^2",         "1e-9/(1 - t)",
                           "1 + 1e-10/(t - 1)", "1e-30*(t - 1)^-3",    "tan(pi*t/2)",
                           "1e-12/abs(t - 1)",  "1e-12/(t^2 + t - 2)", "x/(t - 1)"};
    for (size_t i = 0; i < VT_COUNT(rates); i++) {
        expect_failure((problem){{rates[i]}, {1}, 0, 2.3, .method = method}, 1, "pole");
    }
    expect_failure((problem){{"1/(1 - t)"}, {0}, 0, 1, .method = method}, 1, "\"1/(1 - t)\"");
    expect_failure((problem){{"1e-12/y", "-1"}, {1, 1}, 0, 2.3, .method = method}, 1, "rate of x");
    expect_failure((problem){{"-1/x"}, {1}, 0, 2, .method = method}, 0.5, "rate of x");
}

EACH_METHOD(failures, the_steps_do_not_grind_on_before_a_double_pole) {
    const char *rates[] = {"-x/(t - 1)^2", "1/(t^2 - 2*t + 1)"};
    for (size_t i = 0; i < VT_COUNT(rates); i++) {
        solution *failed = solve((problem){{rates[i]}, {1}, 0, 3, .method = method});
        expect_mentions(failed->error.detail, "has a pole");
        cr_expect(vt_run_stats(failed->run).steps < 20000);
    }
}

EACH_METHOD(failures, a_harmless_zero_denominator_is_passed) {
    const double sine_integral_of_1 = 0.946083070367183; /* Abramowitz and Stegun 1964, table 5.1 */
    problem in_time = {{"sin(t - 1)/(t - 1)"}, {0}, 0, 2, .method = method};
    expect_end(in_time, 0, 2 * sine_integral_of_1, 1e-7, 0);
    problem in_state = {{"sin(y)/y", "1"}, {0, -1}, 0, 2, .method = method};
    expect_end(in_state, 0, 2 * sine_integral_of_1, 1e-7, 0);
}

EACH_METHOD(failures, an_undefined_rate_is_quoted) {
    expect_failure((problem){{"sqrt(x - 2)"}, {1}, 0, 1, .method = method}, 0,
                   "\"sqrt(x - 2)\" takes the square root of a negative number");
    expect_failure((problem){{"1/0"}, {1}, 0, 1, .method = method}, 0, "divides by zero");
    expect_failure((problem){{"sqrt(1 - t)"}, {0}, 0, 2, .method = method}, 1, "\"sqrt(1 - t)\"");
    expect_failure((problem){{"y^1.5", "-1"}, {0, 1}, 0, 2, .method = method}, 1,
                   "fractional power");
    expect_failure((problem){{"asin(y)", "1"}, {0, 0}, 0, 2, .method = method}, 1, "[-1, 1]");
    expect_failure((problem){{"max(0, log(y))", "-1"}, {0, 1}, 0, 2, .method = method}, 1,
                   "logarithm");
    expect_failure((problem){{"sqrt(1001 - y)", "0.001"}, {0, 1000.999}, 0, 2, .method = method}, 1,
                   "square root");
}

EACH_METHOD(failures, the_edge_of_a_domain_is_no_failure) {
    problem draining = {{"-sqrt(x)", "1"}, {1}, 0, 5, .method = method};
    expect_end(draining, 0, 0, 0, 1e-12);
    problem filling = {{"1 - sqrt(x)"}, {0}, 0, 2 * M_LN2 - 1, .method = method};
    expect_end(filling, 0, 0.25, 1e-6, 0);
    problem brimming = {{"sqrt(1 - x)", "-sqrt(y - 1)"}, {0, 2}, 0, 3, .method = method};
    expect_end(brimming, 0, 1, 1e-12, 0);
    problem sawtooth = {{"sqrt(mod(t, 0.1))"}, {0}, 0, 5, .method = method};
    expect_end(sawtooth, 0, 100.0 / 3 * pow(0.1, 1.5), 1e-6, 0);
    problem to_the_edge = {{"sqrt(1 - t)"}, {0}, 0, 1, .method = method};
    expect_end(to_the_edge, 0, 2.0 / 3, 1e-6, 0);
    problem hill = {
        {"y^2.5", "-3*y"}, {0, 1}, 0, 300, method, {.atol = (double[]){1e-12, 1e-6}}, {{0}}};
    expect_end(hill, 0, 1 / 7.5, 1e-4, 0);
}

Test(failures, a_fixed_step_fails_too) {
    solution *overflow = solve((problem){{"x^2"}, {1}, 0, 2, .method = &vt_method_rk4});
    expect_mentions(overflow->error.detail, "no finite value for x");
    solution *pole = solve((problem){{"1/(t - 1.0003)"}, {1}, 0, 2, .method = &vt_method_euler});
    expect_mentions(pole->error.detail, "pole");
}
