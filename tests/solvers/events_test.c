#include "tests/solvers/each_method.h"

SOLVER_SUITE(events);

static void expect_times(problem stated, const double *times, size_t count) {
    solution *solved = solve(stated);
    expect_solved(solved);
    cr_assert(vt_run_occurrence_count(solved->run) == count, "%s on %s: %zu events, not %zu",
              stated.method->name, stated.events[0].when, vt_run_occurrence_count(solved->run),
              count);
    for (size_t i = 0; i < count; i++) {
        expect_near(vt_run_occurrence(solved->run, i).t, times[i], 0, 1e-6);
    }
}

EACH_METHOD(events, directions_follow_the_run) {
    problem wave = {{"y", "-x"}, {0, 1}, 0, 10, method, .events = {{.when = "x"}}};
    expect_times(wave, (double[]){M_PI, 2 * M_PI, 3 * M_PI}, 3);
    wave.events[0].direction = VT_CROSS_UP;
    expect_times(wave, (double[]){2 * M_PI}, 1);
    wave.t1 = -10;
    expect_times(wave, (double[]){-M_PI, -3 * M_PI}, 2);
}

EACH_METHOD(events, close_crossings_within_one_step_are_all_found) {
    problem line = {{"1"}, {0}, 0, 100, method, .events = {{.when = "(x - 70)*(x - 70.0001)"}}};
    expect_times(line, (double[]){70, 70.0001}, 2);
    line.events[0].when = "abs(x - 70) - 1e-4";
    line.events[1].when = "t - 70";
    expect_times(line, (double[]){69.9999, 70, 70.0001}, 3);

    double times[1000];
    for (size_t i = 0; i < VT_COUNT(times); i++) times[i] = ((double)i + 0.5) / 10;
    problem quiet = {{"0"}, {0}, 0, 100, method, .events = {{.when = "cos(10*pi*t)"}}};
    expect_times(quiet, times, VT_COUNT(times));
}

EACH_METHOD(events, the_ends_of_the_span_and_switches_are_handled) {
    problem line = {{"t > 5"}, {0}, 0, 10, method, .events = {{.when = "t*(t - 5)*(t - 10)"}}};
    expect_times(line, (double[]){5, 10}, 2);
}

EACH_METHOD(events, creeping_up_to_a_level_is_no_crossing) {
    problem logistic = {{"x*(1 - x)"}, {0.1}, 0, 500, method, .events = {{.when = "x - 1"}}};
    expect_times(logistic, NULL, 0);
    problem decay = {{"-x"}, {1},    0,
                     1000,   method, .events = {{.when = "x"}, {.when = "x - 1e-100"}}};
    expect_times(decay, (double[]){100 * M_LN10}, 1);
}

EACH_METHOD(events, a_stopping_event_ends_the_run_at_its_state) {
    problem growth = {{"x^2"}, {1}, 0, 5, method, .events = {{"x - 4", VT_CROSS_UP, true}}};
    solution *stopped = solve(growth);
    expect_solved(stopped);
    cr_assert(vt_run_stopped_by_event(stopped->run));
    expect_near(vt_run_time(stopped->run), 0.75, 1e-7, 0);
    expect_near(stopped->y[0], 4, 1e-12, 0);
    cr_expect(vt_run_occurrence(stopped->run, 0).state[0] == stopped->y[0]);
}

Test(events, a_fixed_step_finds_them_too) {
    problem wave = {{"y", "-x"}, {0, 1}, 0, 7, &vt_method_rk4, .events = {{.when = "x"}}};
    expect_times(wave, (double[]){M_PI, 2 * M_PI}, 2);
}

EACH_METHOD(events, neither_events_nor_samples_change_the_steps) {
    problem cycle = {{"x*(1.5 - y)", "y*(x - 3)"}, {1, 1}, 0, 10, .method = method};
    solution *plain = solve(cycle);
    cycle.events[0].when = "x - 3";
    solution *watched = start(cycle);
    for (int i = 0; i <= 100; i++) at(watched, i / 10.0);
    cr_expect(watched->y[0] == plain->y[0] && watched->y[1] == plain->y[1]);
}

EACH_METHOD(events, an_exact_time_is_reported_exactly) {
    problem timed = {{"-x"}, {1}, 0, 5, method, .events = {{"t - 2", VT_CROSS_ANY, true}}};
    cr_expect(vt_run_time(solve(timed)->run) == 2);
}

EACH_METHOD(events, landing_on_the_level_and_staying_there_counts) {
    problem tank = {{"if(x < 10, 2, 0)"}, {0}, 0, 20, method, .events = {{.when = "x - 10"}}};
    expect_times(tank, (double[]){5}, 1);
    problem drain = {{"-sqrt(x)"}, {1}, 0, 20, method, .events = {{.when = "x"}}};
    expect_times(drain, (double[]){2}, 1);
    problem heater = {
        {"5*(x < 20) - x/10"}, {10}, 0, 20, method, .events = {{"x - 20", VT_CROSS_UP, true}}};
    expect_times(heater, (double[]){10 * log(4.0 / 3)}, 1);
}

EACH_METHOD(events, neither_rounding_nor_a_pole_makes_one) {
    problem loose = {{"-x"}, {3}, 0, 1, method, {.rtol = 0.01}, {{.when = "x - 3"}}};
    expect_times(loose, NULL, 0);
    problem line = {{"1"}, {0}, 0, 3, method, .events = {{.when = "tan(x) - 1"}}};
    expect_times(line, (double[]){M_PI_4}, 1);
    problem shallow = {{"y", "-x"}, {1, 0}, 0, 7, method, .events = {{.when = "x - 0.999999"}}};
    cr_expect(vt_run_occurrence_count(solve(shallow)->run) == 3);
}
