/* Radau IIA of order 5 for M y' = f(t, y), after Hairer and Wanner 1996, IV.8.
 *
 * The stage increments Z solve (A^-1 / h) M Z = f(y0 + Z). In the variables W = T^-1 Z, where
 * T^-1 A^-1 T has one real eigenvalue and one complex pair, a simplified Newton step is one real
 * and one complex linear system of the size of y. */
#include "solvers/linalg/lu.h"
#include "solvers/ode/registry.h"

#include <float.h>
#include <string.h>

enum { STAGES = 3, ERROR_ORDER = 4, MOST_ITERATIONS = 7 };

/* (4 -+ sqrt 6) / 10, and 1. */
static const double C[STAGES] = {0.1550510257216822, 0.6449489742783178, 1};
static const double REAL_EIGENVALUE = 3.637834252744496;
static const double complex COMPLEX_EIGENVALUE = 2.6810828736277523 + 3.0504301992474105 * I;
static const double T[STAGES][STAGES] = {
    {0.09443876248897524, -0.1412552950209542, -0.030029194105147424},
    {0.2502131229653333, 0.20412935229379994, 0.3829421127572619},
    {1, 1, 0},
};
static const double T_INVERSE[STAGES][STAGES] = {
    {4.178718591551905, 0.32768282076106237, 0.5233764454994495},
    {-4.178718591551905, -0.32768282076106237, 0.47662355450055044},
    {-0.5028726349457868, 2.571926949855605, -0.5960392048282249},
};

/* Where the defect is sampled: near the largest error of interpolation between the first stages. */
static const double PROBE = 0.41;
/* A Jacobian is kept while Newton's corrections shrink at least this fast. */
static const double GOOD_CONTRACTION = 0.01;
/* A step that would grow by less than this stays as it is, to keep its factors. */
static const double WORTHWHILE_GROWTH = 1.2;

/* The collocation polynomial, less y0, in Newton's form:
 * theta (p_0 + (theta - c_0) (p_1 + (theta - c_1) p_2)). */
typedef struct {
    double *p[STAGES];
    double h; /* 0 if there is none */
} polynomial;

typedef struct {
    vt_method_setup setup;
    size_t size;
    double newton_tolerance; /* as a part of the error allowed */
    double rounding;         /* likewise */
    vt_matrix jacobian;
    bool jacobian_is_fresh; /* taken at the start of this step */
    bool wants_jacobian;
    vt_lu *real_lu;
    vt_complex_lu *complex_lu;
    double factored_h; /* 0 if the factors are out of date */
    double contraction;
    int iterations;
    polynomial current, previous;
    double *z[STAGES];
    double *f[STAGES]; /* one block */
    double *weight;    /* the reciprocal of the error allowed */
    double *noise;     /* the part of it that is for rounding */
    double *point, *real_side, *mass_product;
    double complex *complex_side;
    double *mode;           /* the power iteration's estimate of the fastest eigenvector */
    double spectral_radius; /* negative until estimated for this Jacobian */
} radau;

static double dot(const double row[STAGES], double a, double b, double c) {
    return row[0] * a + row[1] * b + row[2] * c;
}

static double polynomial_at(const polynomial *of, size_t i, double theta) {
    return theta * (of->p[0][i] + (theta - C[0]) * (of->p[1][i] + (theta - C[1]) * of->p[2][i]));
}

static void interpolate(void *state, const vt_step *step, double theta, double *y, double *slope) {
    const radau *self = state;
    const polynomial *of = &self->current;
    for (size_t i = 0; i < self->size; i++) y[i] = step->y0[i] + polynomial_at(of, i, theta);
    if (!slope) return;
    double second = (2 * theta - C[0]) / step->h;
    double third = ((2 * theta - C[0]) * (theta - C[1]) + theta * (theta - C[0])) / step->h;
    double first = 1 / step->h;
    for (size_t i = 0; i < self->size; i++) {
        slope[i] = first * of->p[0][i] + second * of->p[1][i] + third * of->p[2][i];
    }
}

static void fit_polynomial(radau *self, double h) {
    polynomial *fit = &self->current;
    for (size_t i = 0; i < self->size; i++) {
        double first = self->z[0][i] * (1 / C[0]);
        double middle = (self->z[1][i] - self->z[0][i]) * (1 / (C[1] - C[0]));
        double last = (self->z[2][i] - self->z[1][i]) * (1 / (1 - C[1]));
        fit->p[0][i] = first;
        fit->p[1][i] = (middle - first) * (1 / C[1]);
        fit->p[2][i] = (last - middle) * (1 / (1 - C[0])) - fit->p[1][i];
    }
    fit->h = h;
}

static double normalise(double *x, size_t size) {
    double largest = 0;
    for (size_t i = 0; i < size; i++) largest = fabs(x[i]) > largest ? fabs(x[i]) : largest;
    for (size_t i = 0; i < size; i++) x[i] = largest > 0 ? x[i] / largest : 0;
    return largest;
}

/* Two steps of power iteration for each Jacobian, continued from the last. Their geometric mean
 * also suits a complex pair. */
static double spectral_radius(radau *self) {
    if (self->spectral_radius < 0) {
        /* An uneven nudge keeps every mode present. */
        for (size_t i = 0; i < self->size; i++) self->mode[i] += 1e-6 / (double)(i + 2);
        normalise(self->mode, self->size);
        vt_matrix_multiply(&self->jacobian, self->mode, self->point);
        vt_matrix_multiply(&self->jacobian, self->point, self->mode);
        self->spectral_radius = sqrt(normalise(self->mode, self->size));
    }
    return self->spectral_radius;
}

/* Rounding y puts noise of eps |J| |y| in the rates, which acts for a step or for the time of the
 * fastest mode. A tolerance below that would be met by no step, so it is raised to it. */
static void allow_for_rounding(radau *self, const vt_step *step) {
    double duration = 1 / (spectral_radius(self) + 1 / fabs(step->h));
    vt_shape shape = self->jacobian.shape;
    memset(self->noise, 0, self->size * sizeof(double));
    for (size_t j = 0; j < self->size; j++) {
        double rounding = 4 * DBL_EPSILON * fabs(step->y0[j]) * duration;
        for (size_t i = vt_shape_first_row(shape, j); i < vt_shape_end_row(shape, j); i++) {
            self->noise[i] += fabs(*vt_matrix_at(&self->jacobian, i, j)) * rounding;
        }
    }
}

static double allowed_error(const radau *self, size_t i, double y0, double y1) {
    return vt_error_scale(self->setup.tolerance, i, y0, y1) + self->noise[i];
}

/* Continues the polynomial of the previous step. */
static void predict_stages(radau *self, const vt_step *step) {
    const polynomial *last = &self->previous;
    for (int s = 0; s < STAGES; s++) {
        if (last->h == 0) {
            memset(self->z[s], 0, self->size * sizeof(double));
            continue;
        }
        double theta = 1 + C[s] * step->h / last->h;
        for (size_t i = 0; i < self->size; i++) {
            self->z[s][i] = polynomial_at(last, i, theta) - polynomial_at(last, i, 1);
        }
    }
    for (size_t i = 0; i < self->size; i++) {
        double end = step->y0[i] + self->z[2][i];
        self->weight[i] = 1 / allowed_error(self, i, step->y0[i], end);
    }
}

static const double *times_mass(radau *self, const double *x) {
    const vt_matrix *mass = self->setup.system->mass;
    if (!mass) return x;
    vt_matrix_multiply(mass, x, self->mass_product);
    return self->mass_product;
}

/* The right-hand sides T^-1 f - (Lambda / h) T^-1 M Z. */
static void form_residual(radau *self, const vt_step *step) {
    size_t size = self->size;
    for (int s = 0; s < STAGES; s++) {
        for (size_t i = 0; i < size; i++) self->point[i] = step->y0[i] + self->z[s][i];
        vt_system_rates(self->setup.system, step->t + C[s] * step->h, self->point, self->f[s]);
    }
    const double *mz[STAGES] = {self->z[0], self->z[1], self->z[2]};
    const vt_matrix *mass = self->setup.system->mass;
    double *spare[STAGES] = {self->point, self->real_side, self->mass_product};
    for (int s = 0; mass && s < STAGES; s++) {
        vt_matrix_multiply(mass, self->z[s], spare[s]);
        mz[s] = spare[s];
    }
    double gamma = REAL_EIGENVALUE / step->h;
    double alpha = creal(COMPLEX_EIGENVALUE) / step->h;
    double beta = cimag(COMPLEX_EIGENVALUE) / step->h;
    for (size_t i = 0; i < size; i++) {
        double w[STAGES];
        double g[STAGES];
        for (int s = 0; s < STAGES; s++) {
            w[s] = dot(T_INVERSE[s], mz[0][i], mz[1][i], mz[2][i]);
            g[s] = dot(T_INVERSE[s], self->f[0][i], self->f[1][i], self->f[2][i]);
        }
        self->real_side[i] = g[0] - gamma * w[0];
        self->complex_side[i] =
            __builtin_complex(g[1] - alpha * w[1] + beta * w[2], g[2] - alpha * w[2] - beta * w[1]);
    }
}

/* One Newton step. Returns the size of the correction, over the tolerance. */
static double correct_stages(radau *self, const vt_step *step) {
    form_residual(self, step);
    vt_lu_solve(self->real_lu, self->real_side);
    vt_complex_lu_solve(self->complex_lu, self->complex_side);
    self->setup.stats->iterations++;
    double largest = 0;
    double total = 0;
    for (size_t i = 0; i < self->size; i++) {
        double complex pair = self->complex_side[i];
        double change = 0;
        for (int s = 0; s < STAGES; s++) {
            double correction = dot(T[s], self->real_side[i], creal(pair), cimag(pair));
            self->z[s][i] += correction;
            change += fabs(correction);
        }
        /* An unknown that starts from zero has no size to be relative to until it has moved. */
        double end = step->y0[i] + self->z[2][i];
        if (step->y0[i] == 0) self->weight[i] = 1 / allowed_error(self, i, 0, end);
        change *= self->weight[i] * (1.0 / STAGES);
        total += change;
        if (change > largest) largest = change;
    }
    return isnan(total) ? total : largest;
}

/* Whether Newton's method converged. A Jacobian much stiffer than the true one makes every
 * correction small, so an old one must show that its corrections shrink. */
static bool solve_stages(radau *self, vt_step *step) {
    double previous = 0;
    for (self->iterations = 1; self->iterations <= MOST_ITERATIONS; self->iterations++) {
        double size = correct_stages(self, step);
        if (isnan(size)) step->error = NAN;
        if (!isfinite(size)) return false;
        if (size == 0 || (size <= self->rounding && self->jacobian_is_fresh)) return true;
        if (self->iterations > 1) {
            double rate = size / previous;
            self->contraction = rate;
            if (rate >= 1) return self->jacobian_is_fresh && size <= self->newton_tolerance;
            double remaining = size * rate / (1 - rate);
            if (remaining <= self->newton_tolerance) return true;
            for (int k = self->iterations; k < MOST_ITERATIONS; k++) remaining *= rate;
            if (remaining > self->newton_tolerance) return false;
        }
        previous = size;
    }
    return false;
}

/* The defect f(u) - M u' of the polynomial u inside the step, times (gamma M / h - J)^-1. For a
 * slow mode this is the error of u within a factor 1.4, and for a stiff one it tends to the error
 * of u at that point. The usual estimate, the same defect at the start of the step, lets steps on
 * a stiff problem grow until only their ends are accurate. */
static double estimate_error(radau *self, const vt_step *step) {
    double *slope = self->f[0];
    double *defect = self->real_side;
    interpolate(self, step, PROBE, self->point, slope);
    vt_system_rates(self->setup.system, step->t + PROBE * step->h, self->point, defect);
    const double *inertia = times_mass(self, slope);
    for (size_t i = 0; i < self->size; i++) defect[i] -= inertia[i];
    vt_lu_solve(self->real_lu, defect);
    double largest = 0;
    for (size_t i = 0; i < self->size; i++) {
        double scale = allowed_error(self, i, step->y0[i], step->y1[i]);
        double error = fabs(defect[i]) / scale;
        if (isnan(error)) return error;
        if (error > largest) largest = error;
    }
    return largest;
}

static bool update_factors(radau *self, const vt_step *step) {
    vt_system *system = self->setup.system;
    if (self->wants_jacobian) {
        vt_system_jacobian(system, step->t, step->y0, self->f[0], &self->jacobian);
        self->setup.stats->jacobians++;
        self->wants_jacobian = false;
        self->jacobian_is_fresh = true;
        self->factored_h = 0;
        self->spectral_radius = -1;
        memset(self->noise, 0, self->size * sizeof(double));
    }
    /* The driver rounds a step, which is no reason to factor again. */
    if (fabs(step->h - self->factored_h) <= 1e-3 * fabs(step->h)) return true;
    self->setup.stats->factorizations++;
    bool regular =
        vt_lu_factor(self->real_lu, REAL_EIGENVALUE / step->h, system->mass, &self->jacobian) &&
        vt_complex_lu_factor(self->complex_lu, COMPLEX_EIGENVALUE / step->h, system->mass,
                             &self->jacobian);
    self->factored_h = regular ? step->h : 0;
    return regular;
}

static void begin_step(radau *self) {
    polynomial accepted = self->current;
    self->current = self->previous;
    self->previous = accepted;
    self->jacobian_is_fresh = false;
}

static void propose_step(radau *self, vt_step *step) {
    self->wants_jacobian =
        step->error <= 1 ? self->contraction > GOOD_CONTRACTION : !self->jacobian_is_fresh;
    double factor = vt_step_factor(step->error, ERROR_ORDER);
    bool holds = !self->wants_jacobian && factor >= 1 && factor < WORTHWHILE_GROWTH;
    if (holds) step->next_h = step->h;
}

static vt_status attempt(void *state, vt_step *step, vt_error *err) {
    (void)err;
    radau *self = state;
    if (!step->retry) begin_step(self);
    if (step->retry && self->jacobian_is_fresh) allow_for_rounding(self, step);
    self->contraction = 0;
    predict_stages(self, step);
    if (!update_factors(self, step) || !solve_stages(self, step)) {
        /* Try a fresh Jacobian first, then a shorter step from a plain start. */
        if (!isnan(step->error)) step->error = INFINITY;
        step->next_h = self->jacobian_is_fresh ? step->h / 2 : step->h;
        if (self->jacobian_is_fresh) self->previous.h = 0;
        self->wants_jacobian = !self->jacobian_is_fresh;
        return VT_OK;
    }
    for (size_t i = 0; i < self->size; i++) step->y1[i] = step->y0[i] + self->z[2][i];
    fit_polynomial(self, step->h);
    step->error = estimate_error(self, step);
    propose_step(self, step);
    return VT_OK;
}

static void restart(void *state) {
    radau *self = state;
    self->current.h = 0;
    self->previous.h = 0;
    self->wants_jacobian = true;
}

static double stiffness(void *state, const vt_step *step) {
    return fabs(step->h) * spectral_radius(state);
}

static vt_status create(vt_arena *arena, const vt_method_setup *setup, void **state,
                        vt_error *err) {
    vt_system *system = setup->system;
    size_t size = system->shape.size;
    radau *self = VT_NEW(arena, radau, 1);
    double *rates = VT_NEW(arena, double, size *STAGES);
    VT_TRY(vt_arena_check(arena, err));
    double rtol = setup->tolerance->rtol;
    *self = (radau){
        .setup = *setup,
        .size = size,
        .rounding = 10 * DBL_EPSILON / rtol,
        .wants_jacobian = true,
        .weight = VT_NEW(arena, double, size),
        .noise = VT_NEW(arena, double, size),
        .point = VT_NEW(arena, double, size),
        .real_side = VT_NEW(arena, double, size),
        .mass_product = VT_NEW(arena, double, size),
        .complex_side = VT_NEW(arena, double complex, size),
        .mode = VT_NEW(arena, double, size),
    };
    /* The end of a step is far more accurate than its inside, and Newton should not spoil that. */
    self->newton_tolerance = fmax(self->rounding, fmin(0.03, cbrt(rtol)));
    for (size_t s = 0; s < STAGES; s++) {
        self->f[s] = rates + s * size;
        self->z[s] = VT_NEW(arena, double, size);
        self->current.p[s] = VT_NEW(arena, double, size);
        self->previous.p[s] = VT_NEW(arena, double, size);
    }
    VT_TRY(vt_matrix_create(arena, system->shape, &self->jacobian, err));
    VT_TRY(vt_lu_create(arena, system->shape, &self->real_lu, err));
    VT_TRY(vt_complex_lu_create(arena, system->shape, &self->complex_lu, err));
    *state = self;
    return system->prepare_jacobian ? system->prepare_jacobian(system->context, err) : VT_OK;
}

const vt_method vt_method_radau = {
    .name = "radau",
    .summary =
        "Adaptive implicit Radau IIA of order 5 with the exact Jacobian, for stiff problems.",
    .source = "Hairer and Wanner 1996",
    .order = 5,
    .options = vt_adaptive_options,
    .error_order = ERROR_ORDER,
    .uses_rates = true,
    .create = create,
    .restart = restart,
    .attempt = attempt,
    .interpolate = interpolate,
    .stiffness = stiffness,
};
