#include "api/read/times.h"

#include "api/write/number.h"

#include <math.h>
#include <stdlib.h>

/* Below this, sums and products of whole numbers are exact. */
static const double EXACT = 0x1p53;
/* The part of the span that a client may be off by after adding up millions of steps. */
static const double ROUNDING = 1e-9;

/* The least power of ten that makes whole numbers of both decimals; 0 if there is none. */
static double common_scale(double a, double b) {
    enum { EXACT_POWERS = 22 };
    double scale = 1;
    for (int power = 0; power <= EXACT_POWERS; power++) {
        if (round(a * scale) / scale == a && round(b * scale) / scale == b) return scale;
        scale *= 10;
    }
    return 0;
}

/* Takes the fraction (offset + i stride) / divisor of whole numbers if it stays exact, so that
 * only its division rounds. */
static void prefer_fraction(vt_times *times, double offset, double stride, double divisor) {
    if (divisor == 0 || !(fabs(offset) + (double)times->count * fabs(stride) < EXACT)) return;
    times->offset = offset;
    times->stride = stride;
    times->divisor = divisor;
}

static vt_times spaced(double from, double to, size_t count, double stride) {
    return (vt_times){
        .count = count, .t0 = from, .t1 = to, .offset = from, .stride = stride, .divisor = 1};
}

vt_times vt_times_even(double from, double to, size_t count) {
    double gaps = count > 1 ? (double)(count - 1) : 1;
    vt_times times = spaced(from, to, count, (to - from) / gaps);
    double scale = common_scale(from, to);
    double first = round(from * scale);
    prefer_fraction(&times, first * gaps, round(to * scale) - first, scale * gaps);
    return times;
}

static double clamp(double t, double a, double b) {
    double least = a < b ? a : b;
    double most = a < b ? b : a;
    if (t < least) return least;
    return t > most ? most : t;
}

double vt_times_at(const vt_times *times, size_t index) {
    if (times->list) return times->list[index];
    if (index == 0) return times->t0;
    if (index + 1 == times->count) return times->t1;
    double t = (times->offset + (double)index * times->stride) / times->divisor;
    return clamp(t, times->t0, times->t1);
}

/* What the ends of the span are uncertain by, from their own rounding. */
static double resolution(const double span[2]) {
    return 2 * DBL_EPSILON * fmax(fabs(span[0]), fabs(span[1]));
}

static vt_status read_points(const vt_task *task, vt_field field, const double span[2],
                             size_t points, vt_times *out, vt_error *err) {
    VT_TRY(vt_field_size(field, 0, &points, err));
    VT_TRY(vt_limit_check(task->host.limits, VT_LIMIT_OUTPUT_TIMES, (double)points,
                          "/output/points", err));
    bool instant = span[0] == span[1];
    if (points < (instant ? 1U : 2U)) {
        return vt_field_fail(field, err,
                             "must be at least 2, since both ends are included. For the end "
                             "alone, use {\"times\": [%s]}.",
                             vt_number_text(span[1]).text);
    }
    *out = vt_times_even(span[0], span[1], instant ? 1 : points);
    return VT_OK;
}

static vt_status read_every(const vt_task *task, vt_field field, const double span[2],
                            vt_times *out, vt_error *err) {
    double every = 0;
    VT_TRY(vt_field_number(field, VT_POSITIVE, &every, err));
    double length = fabs(span[1] - span[0]);
    /* The end gets a row of its own, unless it is a multiple but for rounding. */
    double slack = fmin(0.5, ROUNDING + 2 * resolution(span) / every);
    double gaps = length == 0 ? 0 : fmax(1, ceil(fmin(length / every, DBL_MAX) - slack));
    VT_TRY(
        vt_limit_check(task->host.limits, VT_LIMIT_OUTPUT_TIMES, gaps + 1, "/output/every", err));

    double stride = copysign(every, span[1] - span[0]);
    double scale = common_scale(span[0], every);
    *out = spaced(span[0], span[1], (size_t)gaps + 1, stride);
    prefer_fraction(out, round(span[0] * scale), round(stride * scale), scale);
    return VT_OK;
}

static int compare_along(const void *left, const void *right, void *direction) {
    double a = *(const double *)left * *(const double *)direction;
    double b = *(const double *)right * *(const double *)direction;
    return (a > b) - (a < b);
}

static vt_status read_list(vt_task *task, vt_field field, const double span[2], vt_times *out,
                           vt_error *err) {
    double *list = NULL;
    size_t count = vt_field_item_count(field);
    VT_TRY(vt_limit_check(task->host.limits, VT_LIMIT_OUTPUT_TIMES, (double)count, "/output/times",
                          err));
    VT_TRY(vt_field_number_list(task->arena, field, VT_FINITE, &list, &count, err));

    double slack = ROUNDING * fabs(span[1] - span[0]) + resolution(span);
    double direction = span[1] < span[0] ? -1 : 1;
    bool sorted = true;
    double *t = list;
    VT_EACH_ITEM(item, field) {
        double inside = clamp(*t, span[0], span[1]);
        if (fabs(*t - inside) > slack) {
            return vt_field_fail(item, err, "is %s, outside t_span [%s, %s]. Widen t_span.",
                                 vt_number_text(*t).text, vt_number_text(span[0]).text,
                                 vt_number_text(span[1]).text);
        }
        *t = inside;
        if (t > list && compare_along(t - 1, t, &direction) > 0) sorted = false;
        t++;
    }
    if (!sorted) {
        qsort_r(list, count, sizeof *list, compare_along, &direction);
        vt_warn(&task->warnings, "unsorted-times",
                "output.times was not in the order of the run. The rows are: read their t.");
    }
    *out = (vt_times){.count = count, .list = list};
    return VT_OK;
}

vt_status vt_times_read(vt_task *task, const double span[2], size_t default_points,
                        const char *extra, vt_times *out, vt_error *err) {
    const char *const known[] = {"points", "every", "times", "steps", extra, NULL};
    vt_field output = vt_field_get(task->request, "output");
    VT_TRY(vt_field_object(output, known, err));
    vt_field points = vt_field_get(output, "points");
    vt_field every = vt_field_get(output, "every");
    vt_field list = vt_field_get(output, "times");
    bool steps = false;
    VT_TRY(vt_field_flag(vt_field_get(output, "steps"), &steps, err));
    if (vt_field_present(points) + vt_field_present(every) + vt_field_present(list) + steps > 1) {
        return vt_field_fail(output, err, "takes only one of points, every, times and steps.");
    }
    if (vt_field_present(every)) return read_every(task, every, span, out, err);
    if (vt_field_present(list)) return read_list(task, list, span, out, err);
    if (!steps) return read_points(task, points, span, default_points, out, err);
    *out = (vt_times){.steps = true};
    return VT_OK;
}
