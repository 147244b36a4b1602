#include "tests/api/cases.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

const cJSON *paper_cases(void) {
    static const cJSON *cases;
    if (!cases) cases = json_at(load_json("tests/data/ode_cases.json"), "/cases");
    cr_assert_eq(cJSON_GetArraySize(cases), 21);
    return cases;
}

const cJSON *paper_case(const char *id) {
    EACH_OF(paper, paper_cases()) {
        if (strcmp(text_at(paper, "/id"), id) == 0) return paper;
    }
    cr_assert_fail("there is no case %s", id);
    return NULL;
}

const char *case_model(const cJSON *paper) {
    return text_of("'model':'%s','parameters':%s,'initial':%s", text_at(paper, "/model"),
                   json_text(json_at(paper, "/parameters")), json_text(json_at(paper, "/initial")));
}

const char *case_problem(const cJSON *paper) {
    return text_of("%s,'t_span':%s,'output':{'times':%s}", case_model(paper),
                   json_text(json_at(paper, "/t_span")), json_text(json_at(paper, "/t")));
}

true_errors errors_of(const cJSON *paper, const cJSON *rows) {
    true_errors errors = {0, 0};
    size_t column = 1;
    EACH_OF(species, json_at(paper, "/y")) {
        size_t row = 0;
        EACH_OF(truth, species) {
            double error = fabs(number_at(rows, "/%zu/%zu", row++, column) - truth->valuedouble);
            if (isnan(error)) return (true_errors){NAN, NAN};
            errors.max_abs = fmax(errors.max_abs, error);
            errors.max_rel = fmax(errors.max_rel, error / truth->valuedouble);
        }
        column++;
    }
    return errors;
}
