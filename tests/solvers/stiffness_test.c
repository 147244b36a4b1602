#include "tests/solvers/problem.h"

SOLVER_SUITE(stiffness);

Test(stiffness, auto_is_accurate_between_its_long_steps) {
    /* Prothero and Robinson 1974: the solution is sin t. */
    solution *tracking = start((problem){{"-1e7*(x - sin(t)) + cos(t)"}, .t1 = 20});
    for (int i = 1; i <= 500; i++) expect_near(at(tracking, i / 25.0)[0], sin(i / 25.0), 0, 1e-8);
    cr_expect(used(tracking, &vt_method_radau));
    cr_expect(vt_run_stats(tracking->run).steps < 3000);
}

Test(stiffness, auto_moves_back_when_it_passes) {
    problem fading = {{"-1e6*exp(-t^2)*(x - sin(t)) + cos(t)"}, .t1 = 300};
    solution *automatic = solve(fading);
    fading.method = &vt_method_radau;
    solution *implicit = solve(fading);
    expect_near(automatic->y[0], sin(300), 0, 1e-7);
    cr_expect(used(automatic, &vt_method_radau));
    cr_expect(vt_run_stats(automatic->run).steps < vt_run_stats(implicit->run).steps / 4);
}

Test(stiffness, auto_stays_explicit_on_a_smooth_cycle) {
    const double tolerances[] = {1e-4, 1e-6, 1e-9, 1e-13};
    for (size_t i = 0; i < VT_COUNT(tolerances); i++) {
        problem cycle = {
            {"x*(1.5 - y)", "y*(x - 3)"}, {1, 1}, 0, 200, .options.rtol = tolerances[i]};
        cr_expect(!used(solve(cycle), &vt_method_radau), "at rtol %g", tolerances[i]);
    }
}

Test(stiffness, auto_copes_with_a_fast_damped_oscillation) {
    solution *ringing = solve((problem){{"y", "1e10*(1 - x) - 1e4*y"}, .t1 = 1000});
    expect_near(ringing->y[0], 1, 1e-8, 0);
    cr_expect(vt_run_stats(ringing->run).steps < 20000);
}

Test(stiffness, a_stiff_population_may_be_tiny) {
    /* y follows its capacity, while x dies out and takes the run into logarithms. */
    solution *mixed = solve((problem){{"-x", "1e8*y*(1 - y/(2 + sin(t)))"}, {1, 1}, .t1 = 200});
    expect_near(mixed->y[0], exp(-200), 1e-6, 0);
    expect_near(mixed->y[1], 2 + sin(200), 1e-7, 0);
    cr_expect(vt_run_stats(mixed->run).steps < 30000);
}

Test(stiffness, an_infinite_jacobian_does_not_stop_radau) {
    problem rooted = {{"1", "sqrt(x)", "1e6*(y^0.3 - z)"}, .t1 = 9, .method = &vt_method_radau};
    solution *solved = solve(rooted);
    expect_solved(solved);
    expect_near(solved->y[1], 18, 1e-7, 0);
}

Test(stiffness, an_explicit_method_chosen_by_name_says_so) {
    for (size_t i = 0; i < vt_method_count(); i++) {
        const vt_method *method = vt_method_at(i);
        if (method->stability_limit == 0) continue;
        bool adaptive = vt_method_is_adaptive(method);
        problem stiff = {{"-1e4*(x - cos(t))"}, .t1 = adaptive ? 1 : 0.35, .method = method};
        solution *solved = solve(stiff);
        cr_expect(warned(solved, "stiff") || strstr(solved->error.detail, "stiff"), "%s",
                  method->name);
        problem smooth = {
            {"x*(1.5 - y)", "y*(x - 3)"}, {1, 1}, 0, adaptive ? 200 : 5, .method = method};
        cr_expect(!warned(solve(smooth), "stiff"), "%s", method->name);
    }
}

Test(stiffness, a_late_transient_may_be_briefer_than_the_rounding_of_time) {
    solution *sudden = solve((problem){{"if(t > 1000, 1e13*(1 - x), 0)"}, .t1 = 2000});
    expect_solved(sudden);
    expect_near(sudden->y[0], 1, 1e-8, 0);
}

Test(stiffness, auto_keeps_up_with_stiffness_that_comes_again_and_again) {
    solution *staircase = solve((problem){{"1e9*(floor(t) - x)"}, .t1 = 100.5});
    expect_near(staircase->y[0], 100, 1e-8, 0);
    cr_expect(vt_run_stats(staircase->run).steps < 20000);
}

Test(stiffness, rounding_in_a_rate_does_not_hold_the_steps_down) {
    problem exchange = {
        {"1e6*(y - 1.1*x)", "1e6*(1.1*x - y)", "1e6*(y - 1.1*x) - z"}, {1e6}, .t1 = 100};
    solution *solved = solve(exchange);
    expect_near(solved->y[0], 1e6 / 2.1, 1e-8, 0);
    cr_expect(vt_run_stats(solved->run).steps < 5000);
}
