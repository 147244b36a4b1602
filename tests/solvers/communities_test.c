/* Properties of random Lotka-Volterra communities, and the limits that large ones meet. */
#include "tests/solvers/problem.h"
#include "tests/support/answer.h"

SOLVER_SUITE(communities);

static double between(uint64_t *seed, double low, double high) {
    return low + (high - low) * uniform(seed);
}

/* Every species limits itself and no pair gains from meeting, so the community stays bounded. */
static vt_ivp random_community(size_t size, uint64_t *seed) {
    vt_formula *species = VT_NEW(test_arena(), vt_formula, size);
    double *growth = VT_NEW(test_arena(), double, size);
    double *initial = VT_NEW(test_arena(), double, size);
    double *a = vt_alloc(test_arena(), size, size * sizeof(double));
    for (size_t i = 0; i < size; i++) {
        species[i].name = text_of("n%zu", i);
        growth[i] = between(seed, -2, 2);
        initial[i] = pow(10, between(seed, -3, 1));
        a[i * size + i] = -between(seed, 0.05, 1);
        for (size_t j = 0; j < i; j++) {
            double predation = between(seed, -3, 3) / sqrt((double)size);
            double competition = uniform(seed) / (double)size;
            a[i * size + j] = predation - competition;
            a[j * size + i] = -predation - competition;
        }
    }
    vt_model_spec spec = {
        .equations = species, .species_count = size, .growth = growth, .interactions = a};
    vt_model *model = NULL;
    vt_error error;
    cr_assert(vt_model_create(test_arena(), &spec, &model, &error) == VT_OK, "%s", error.detail);
    return (vt_ivp){.model = model, .initial = initial, .t1 = 25};
}

static vt_run *run_of(vt_ivp ivp, const vt_method *method) {
    ivp.method = method;
    ivp.options = vt_method_defaults(method);
    vt_run *run = NULL;
    vt_error error;
    cr_assert(vt_run_create(test_arena(), &ivp, &run, &error) == VT_OK, "%s", error.detail);
    return run;
}

static void sample(vt_run *run, double t, double *y) {
    vt_slice endless = vt_slice_of(INFINITY);
    vt_error error;
    cr_assert(vt_run_seek(run, t, &endless, &error) == VT_OK, "%s", error.detail);
    vt_run_sample(run, t, y, NULL);
}

static void expect_agreement(size_t size, uint64_t seed) {
    uint64_t state = seed;
    vt_ivp ivp = random_community(size, &state);
    vt_run *automatic = run_of(ivp, &vt_method_auto);
    vt_run *taylor = run_of(ivp, &vt_method_taylor);
    double *x = VT_NEW(test_arena(), double, size);
    double *y = VT_NEW(test_arena(), double, size);
    for (int k = 1; k <= 100; k++) {
        sample(automatic, ivp.t1 * k / 100, x);
        sample(taylor, ivp.t1 * k / 100, y);
        size_t i = 0;
        while (i < size && x[i] > 0 && y[i] > 0 && fabs(x[i] - y[i]) <= 1e-6 * x[i]) i++;
        if (i == size) continue;
        cr_assert_fail("seed %d, species %zu, sample %d: %.17g and %.17g", (int)seed, i, k, x[i],
                       y[i]);
    }
}

Test(communities, auto_and_taylor_agree_and_stay_positive) {
    for (uint64_t seed = 1; seed <= 120; seed++) expect_agreement(2 + seed % 12, seed);
    expect_agreement(200, 200);
}

Test(communities, a_predator_and_its_prey_keep_their_invariant) {
    uint64_t seed = 2008;
    for (int trial = 0; trial < 120; trial++) {
        double p[6]; /* a, b, c, d and the start */
        for (int k = 0; k < 6; k++) p[k] = pow(10, between(&seed, -0.7, 0.7));
        solution *cycle = start((problem){
            .rates = {text_of("x*(%.17g - %.17g*y)", p[0], p[1]),
                      text_of("-y*(%.17g - %.17g*x)", p[2], p[3])},
            .initial = {p[4], p[5]},
            .t1 = 50,
            .method = trial % 2 == 0 ? &vt_method_auto : &vt_method_taylor,
        });
        double first = 0;
        for (int k = 0; k <= 50; k++) {
            const double *u = at(cycle, k);
            double invariant = p[3] * u[0] - p[2] * log(u[0]) + p[1] * u[1] - p[0] * log(u[1]);
            if (k == 0) first = invariant;
            if (fabs(invariant - first) <= 1e-6 * (1 + fabs(first))) continue;
            cr_assert_fail("trial %d, t = %d: %.17g, not %.17g", trial, k, invariant, first);
        }
        expect_solved(cycle);
    }
}

static void expect_refusal(vt_ivp ivp, const char *phrase) {
    vt_run *run = NULL;
    vt_error error;
    cr_assert(vt_run_create(test_arena(), &ivp, &run, &error) == VT_ERR_LIMIT);
    expect_mentions(error.detail, phrase);
}

Test(communities, a_step_that_would_take_too_long_is_refused) {
    uint64_t seed = 1;
    vt_ivp ivp = random_community(700, &seed);
    ivp.method = &vt_method_feom;
    ivp.options = (vt_options){.elements = 10, .degree = 1};
    expect_refusal(ivp, "has 700 unknowns, and feom takes at most 500");
    ivp.method = &vt_method_mvim;
    ivp.options = (vt_options){.iterations = 50};
    expect_refusal(ivp, "Use fewer iterations");
}
