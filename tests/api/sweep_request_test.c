/* /sweep: the cases that a request describes, the shape of the answer, and refusals. */
#include "tests/support/answer.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

TestSuite(sweep_request, .timeout = 60);

#define STILL "'model':{'equations':{'x':'0*a*b'}},'t_span':[0,1]"
#define NAMED "'model':'lotka_volterra','t_span':[0,1]"

Test(sweep_request, a_grid_has_every_combination_with_the_last_name_fastest) {
    answer reply =
        ask_as(VT_FORMAT_CSV, "sweep",
               "{" STILL ",'vary':{'b':['7',8],'a':2,'x':{'from':0.1,'to':0.4,'count':4}}}");
    cr_expect_str_eq(reply.text, "case,b,a,x.initial,x.final,status\n"
                                 "0,7,2,0.1,0.1,ok\n1,7,2,0.2,0.2,ok\n2,7,2,0.3,0.3,ok\n"
                                 "3,7,2,0.4,0.4,ok\n4,8,2,0.1,0.1,ok\n5,8,2,0.2,0.2,ok\n"
                                 "6,8,2,0.3,0.3,ok\n7,8,2,0.4,0.4,ok\n");
}

Test(sweep_request, logarithmic_ranges_land_on_round_numbers) {
    const cJSON *json =
        succeeded(ask("sweep", "{" STILL ",'initial':[1],'vary':{"
                               "'a':{'from':1e-3,'to':10,'count':5,'scale':'log'},"
                               "'b':{'from':-16,'to':-1,'count':5,'scale':'LOG'}}}"));
    static const double DECADES[] = {0.001, 0.01, 0.1, 1, 10};
    for (int k = 0; k < 5; k++) {
        cr_expect_eq(number_at(json, "/data/%d/1", 5 * k), DECADES[k]);
        cr_expect_eq(number_at(json, "/data/%d/2", k), -(16 >> k));
    }
}

Test(sweep_request, a_listed_case_takes_the_rest_from_the_problem) {
    answer reply = ask_as(VT_FORMAT_NDJSON, "sweep",
                          "{" STILL ",'parameters':{'a':1,'b':2},'initial':{'x':3},"
                          "'cases':[{'b':5},{'x.initial':4,'b':null},{}]}");
    cr_expect_str_eq(reply.text,
                     "{\"case\":0,\"b\":5,\"x.initial\":3,\"x.final\":3,\"status\":\"ok\"}\n"
                     "{\"case\":1,\"b\":2,\"x.initial\":4,\"x.final\":4,\"status\":\"ok\"}\n"
                     "{\"case\":2,\"b\":2,\"x.initial\":3,\"x.final\":3,\"status\":\"ok\"}\n");
}

Test(sweep_request, parameters_reach_their_places_in_any_order_and_by_any_name) {
    const cJSON *json = succeeded(
        ask("sweep", "{" NAMED ",'vary':{'delta':[0.01],'y':[5],'b':[0.05],'alpha':[2]}}"));
    const cJSON *single = succeeded(
        ask("simulate", "{" NAMED ",'parameters':{'a':2,'b':0.05,'d':0.01},'initial':{'y':5}}"));
    cr_expect_str_eq(
        json_text(json_at(json, "/columns")),
        "[\"case\",\"delta\",\"y.initial\",\"b\",\"alpha\",\"x.final\",\"y.final\",\"status\"]");
    cr_expect(fabs(number_at(json, "/data/0/5") / number_at(single, "/data/200/1") - 1) < 1e-8);
    cr_expect(fabs(number_at(json, "/data/0/6") / number_at(single, "/data/200/2") - 1) < 1e-8);
}

static const char *drawn(int samples, int seed) {
    return ask_as(VT_FORMAT_CSV, "sweep",
                  "{" STILL ",'samples':%d,'seed':%d,'vary':{'a':{'uniform':[0,1]},"
                  "'b':{'uniform':[0,1]},'x':{'lognormal':[0,1]}}}",
                  samples, seed)
        .text;
}

Test(sweep_request, more_samples_extend_a_sweep_and_another_seed_changes_it) {
    cr_expect(strncmp(drawn(5, 1), drawn(50, 1), strlen(drawn(5, 1))) == 0);
    cr_expect_str_neq(drawn(5, 1), drawn(5, 2));
}

Test(sweep_request, draws_differ_by_name_and_ignore_the_order_of_the_names) {
    const char *body =
        "{" NAMED ",'samples':1,'vary':{'%s':{'uniform':[0,1]},'%s':{'uniform':[0,1]}}}";
    const cJSON *one = succeeded(ask("sweep", body, "a", "x"));
    const cJSON *other = succeeded(ask("sweep", body, "x.initial", "alpha"));
    cr_expect_neq(number_at(one, "/data/0/1"), number_at(one, "/data/0/2"));
    cr_expect_eq(number_at(one, "/data/0/1"), number_at(other, "/data/0/2"));
    cr_expect_eq(number_at(one, "/data/0/2"), number_at(other, "/data/0/1"));
}

Test(sweep_request, a_draw_that_overflows_fails_its_case) {
    const cJSON *json =
        succeeded(ask("sweep", "{" NAMED ",'samples':2,'vary':{'a':{'lognormal':[900,1]}}}"));
    cr_expect(strstr(text_at(json, "/data/1/4"), "failed: The value drawn for a overflows"));
}

Test(sweep_request, a_query_string_gives_the_same_answer) {
    answer by_query = ask_query(VT_FORMAT_JSON, "sweep",
                                "model=lotka_volterra&t_span=0,1&vary.a=1,2&vary.x.from=1&"
                                "vary.x.to=2&vary.x.count=3&report=Summary");
    answer by_body = ask("sweep", "{" NAMED ",'vary':{'a':[1,2],'x':{'from':1,'to':2,'count':3}},"
                                  "'report':'summary'}");
    cr_expect_eq(count_at(succeeded(by_body), "/data"), 6);
    cr_expect_str_eq(by_query.text, by_body.text);
}

Test(sweep_request, what_has_no_effect_is_pointed_out) {
    const cJSON *json = succeeded(ask("sweep", "{'model':{'equations':{'x':'-x'}},'initial':[1],"
                                               "'t_span':[0,1],'parameters':{'k':1},"
                                               "'vary':{'k':[1]},'output':{'points':5}}"));
    cr_expect(warning_in(json, "unused-output") && warning_in(json, "unused-parameter"));
}

Test(sweep_request, refusals_name_the_field_and_the_remedy) {
    static const char *const REFUSALS[][3] = {
        {"'report':'final'", "/vary", "is missing"},
        {"'vary':{}", "/vary", "is empty"},
        {"'vary':{'a':[]}", "/vary/a", ""},
        {"'vary':{'a':[1,'x']}", "/vary/a/1", "number"},
        {"'vary':{'alpah':[1]}", "/vary/alpah", "alpha"},
        {"'vary':{'X':[1]}", "/vary/X", "\"x\""},
        {"'vary':{'t':[1]}", "/vary/t", ""},
        {"'vary':{'a':[1],'alpha':[2]}", "/vary/alpha", "another name for a"},
        {"'vary':{'a':{'from':1,'to':2}}", "/vary/a/count", "is missing"},
        {"'vary':{'a':{'from':1,'to':2,'count':0}}", "/vary/a/count", ""},
        {"'vary':{'a':{'from':0,'to':2,'count':3,'scale':'log'}}", "/vary/a/from", "zero"},
        {"'vary':{'a':{'from':-1e308,'to':1e308,'count':3}}", "/vary/a", "narrower"},
        {"'vary':{'a':{'normal':[1,1]}}", "/vary/a", "samples"},
        {"'vary':{'a':[1,2]},'samples':5", "/vary/a", "distribution"},
        {"'vary':{'a':{'normal':[1,-1]}},'samples':5", "/vary/a/normal", "standard deviation"},
        {"'vary':{'a':{'uniform':[2,1]}},'samples':5", "/vary/a/uniform", "lower end"},
        {"'vary':{'a':{'unifrom':[1,2]}},'samples':5", "/vary/a/unifrom", "uniform"},
        {"'vary':{'a':{'uniform':[1,2]}},'samples':1e8", "/samples", "--max-cases"},
        {"'vary':{'a':{'from':0,'to':1,'count':1e15},'b':{'from':0,'to':1,'count':1e15}}", "/vary",
         "--max-cases"},
        {"'vary':{'a':[1]},'seed':1", "/seed", "samples"},
        {"'vary':{'a':[1]},'cases':[{}]", "/cases", "vary"},
        {"'cases':[]", "/cases", "is empty"},
        {"'cases':[{'a':1},3]", "/cases/1", "object"},
        {"'vary':{'a':[1]},'report':'band'", "/report", "bands"},
        {"'vary':{'a':[1]},'quantiles':[0.5]", "/quantiles", "bands"},
        {"'vary':{'a':[1]},'report':'bands','quantiles':[5,95]", "/quantiles/0", ""},
        {"'vary':{'a':[1]},'report':'bands','quantiles':[0.5,0.5]", "/quantiles", "twice"},
        {"'vary':{'a':[1]},'report':'bands','output':{'steps':true}", "/output/steps", "common"},
        {"'vary':{'a':[1]},'report':'bands','shard':{'index':0,'count':2}", "/shard",
         "trajectories"},
        {"'vary':{'a':[1]},'shard':{'count':2}", "/shard/index", "is missing"},
        {"'vary':{'a':[1]},'shard':{'index':2,'count':2}", "/shard/index", "first shard is 0"},
        {"'vary':{'a':[1]},'method':'rk4','dt':1e-15", "/method", "larger dt"},
    };
    for (size_t k = 0; k < VT_COUNT(REFUSALS); k++) {
        expect_problem(ask("sweep", "{" NAMED ",%s}", REFUSALS[k][0]), 422, REFUSALS[k][1],
                       REFUSALS[k][2]);
    }
    expect_problem(ask("sweep", "{" STILL ",'initial':[1],'cases':[{'a':1,'b':1},{'a':1}]}"), 422,
                   "/cases/1/b", "parameters");
}

Test(sweep_request, no_name_can_repeat_a_column) {
    expect_problem(ask("sweep", "{'model':{'equations':{'x':'case'}},'initial':[1],'t_span':[0,1],"
                                "'vary':{'case':[1]}}"),
                   422, "/vary/case", "column");
    expect_problem(ask("sweep", "{'model':{'equations':{'status':'1'}},'t_span':[0,1],"
                                "'vary':{'status':[1]},'report':'trajectories'}"),
                   422, "/model/equations/status", "column");
}

Test(sweep_request, a_query_string_can_name_an_initial_value_as_its_column_does) {
    static const char *const FORMS[] = {"vary.x.initial=1,2",
                                        "vary.x.initial.from=1&vary.x.initial.to=2&"
                                        "vary.x.initial.count=2",
                                        "cases.0.x.initial=1&cases.1.x=2"};
    for (size_t k = 0; k < VT_COUNT(FORMS); k++) {
        answer reply = ask_query(VT_FORMAT_CSV, "sweep",
                                 text_of("model.equations.x=0&t_span=0,1&%s", FORMS[k]));
        cr_expect_str_eq(reply.text, "case,x.initial,x.final,status\n0,1,1,ok\n1,2,2,ok\n");
    }
}
