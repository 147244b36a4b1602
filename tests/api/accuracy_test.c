/* /simulate against true solutions and published values. */
#include "tests/api/cases.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

TestSuite(accuracy, .timeout = 120);

Test(accuracy, defaults_give_six_digits_on_every_case_of_the_papers) {
    EACH_OF(paper, paper_cases()) {
        const char *problem = case_problem(paper);
        const cJSON *named = succeeded(ask("simulate", "{%s}", problem));
        const cJSON *typed =
            succeeded(ask("simulate", "{'model':{'equations':%s}%s}",
                          json_text(json_at(paper, "/equations")), strchr(problem, ',')));
        double by_name = errors_of(paper, json_at(named, "/data")).max_rel;
        double as_text = errors_of(paper, json_at(typed, "/data")).max_rel;
        cr_expect(by_name <= 1e-6 && as_text <= 1e-6, "%s: %g by name, %g as text",
                  text_at(paper, "/id"), by_name, as_text);
    }
}

static void expect_printed(const cJSON *rows, size_t column, const cJSON *printed) {
    cr_assert_eq(cJSON_GetArraySize(printed), 11);
    size_t row = 0;
    EACH_OF(value, printed) {
        double error = fabs(number_at(rows, "/%zu/%zu", row++, column) / value->valuedouble - 1);
        cr_expect(error <= 1e-5, "%s, row %zu: %g", printed->string, row, error);
    }
}

Test(accuracy, the_tables_of_the_scavenger_paper_reproduce) {
    const cJSON *tables = json_at(load_json("tests/data/published_tables.json"), "/tables");
    static const char *const METHODS[][2] = {{"rk4", "{'name':'rk4','dt':0.001}"},
                                             {"rkf45", "'rkf45'"}};
    for (size_t i = 0; i < VT_COUNT(METHODS); i++) {
        const cJSON *two =
            succeeded(ask("simulate", "{%s,'method':%s}",
                          case_problem(paper_case("scavenger-case1")), METHODS[i][1]));
        expect_printed(json_at(two, "/data"), 2, json_at(tables, "/0/printed/%s_y", METHODS[i][0]));
        expect_printed(json_at(two, "/data"), 3, json_at(tables, "/0/printed/%s_z", METHODS[i][0]));
        const cJSON *three =
            succeeded(ask("simulate", "{%s,'method':%s}",
                          case_problem(paper_case("logistic-case2")), METHODS[i][1]));
        expect_printed(json_at(three, "/data"), 1, json_at(tables, "/1/printed/x"));
        expect_printed(json_at(three, "/data"), 2, json_at(tables, "/1/printed/y"));
    }
}

static bool within_a_factor_of_three(double estimate, double truth) {
    return estimate <= 3 * truth && truth <= 3 * estimate;
}

Test(accuracy, the_error_estimate_is_within_a_factor_of_three) {
    static const char *const SETTINGS[] = {"'method':'auto'", "'rtol':1e-5", "'method':'rk4'"};
    EACH_OF(paper, paper_cases()) {
        for (size_t i = 0; i < VT_COUNT(SETTINGS); i++) {
            /* The default step of rk4 is unstable on that one. */
            if (i == 2 && strcmp(text_at(paper, "/id"), "scavenger-case1-long") == 0) continue;
            const cJSON *json = succeeded(
                ask("simulate", "{%s,%s,'estimate_error':true}", case_problem(paper), SETTINGS[i]));
            true_errors truth = errors_of(paper, json_at(json, "/data"));
            double max_abs = number_at(json, "/error_estimate/max_abs");
            double max_rel = number_at(json, "/error_estimate/max_rel");
            cr_expect(within_a_factor_of_three(max_abs, truth.max_abs) &&
                          within_a_factor_of_three(max_rel, truth.max_rel),
                      "%s, %s: estimated %g and %g, true %g and %g", text_at(paper, "/id"),
                      SETTINGS[i], max_abs, max_rel, truth.max_abs, truth.max_rel);
        }
    }
}

static void expect_values(const char *id, const cJSON *json, const cJSON *expected) {
    size_t column = 1;
    EACH_OF(species, json_at(expected, "/y")) {
        cr_assert_str_eq(text_at(json, "/columns/%zu", column), species->string);
        size_t row = 0;
        EACH_OF(value, species) {
            double want = value->valuedouble;
            double got = number_at(json, "/data/%zu/%zu", row++, column);
            double bound = number_at(expected, "/atol") + number_at(expected, "/rtol") * fabs(want);
            cr_expect(fabs(got - want) <= bound, "%s, %s, row %zu: %.13g, not %.13g", id,
                      species->string, row, got, want);
        }
        column++;
    }
}

static void expect_outcome(const char *id, answer reply, const cJSON *expected) {
    double atol = number_at(expected, "/atol");
    if (json_at(expected, "/fails_near_t")) {
        double miss = fabs(number_at(reply.json, "/t") - number_at(expected, "/fails_near_t"));
        cr_expect(reply.status == 422 && miss <= atol, "%s: %.500s", id, reply.text);
    } else if (json_at(expected, "/event_times")) {
        size_t count = count_at(expected, "/event_times");
        cr_expect_eq(count_at(succeeded(reply), "/events"), count, "%s", id);
        for (size_t i = 0; i < count; i++) {
            double t = number_at(reply.json, "/events/%zu/t", i);
            cr_expect(fabs(t - number_at(expected, "/event_times/%zu", i)) <= atol, "%s", id);
        }
    } else {
        expect_values(id, succeeded(reply), expected);
    }
}

Test(accuracy, auto_passes_every_outside_case) {
    const cJSON *cases = json_at(load_json("tests/data/outside_cases.json"), "/cases");
    cr_assert_eq(cJSON_GetArraySize(cases), 20);
    EACH_OF(outside, cases) {
        const char *id = text_at(outside, "/id");
        const char *request = json_text(json_at(outside, "/request"));
        const cJSON *expected = json_at(outside, "/expect");
        answer reply = ask("simulate", "%s", request);
        expect_outcome(id, reply, expected);
        if (cJSON_IsTrue(json_at(outside, "/stiff"))) {
            cr_expect(strstr(json_text(json_at(reply.json, "/stats/methods_used")), "radau"), "%s",
                      id);
        }
        if (json_at(outside, "/request/atol")) continue;
        expect_outcome(id, ask("simulate", "{'atol':1e-12,%s", request + 1), expected);
    }
}
