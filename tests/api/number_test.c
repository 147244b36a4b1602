#include "api/write/number.h"

#include <criterion/criterion.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

TestSuite(number, .timeout = 60);

Test(number, is_plain_where_that_is_short) {
    static const struct {
        double value;
        const char *text;
    } CASES[] = {
        {0, "0"},
        {-0.0, "0"},
        {14, "14"},
        {-1400, "-1400"},
        {0.25, "0.25"},
        {-12.5, "-12.5"},
        {0.1 + 0.2, "0.30000000000000004"},
        {0.0001, "0.0001"},
        {0.00001, "1e-5"},
        {1.3e-84, "1.3e-84"},
        {1e15, "1000000000000000"},
        {1e16, "1e16"},
        {1.7e12 + 0.5, "1700000000000.5"},
        {DBL_MAX, "1.7976931348623157e308"},
        {-DBL_MIN, "-2.2250738585072014e-308"},
        {DBL_TRUE_MIN, "5e-324"},
    };
    for (size_t i = 0; i < sizeof CASES / sizeof CASES[0]; i++) {
        vt_numeral written = vt_number_text(CASES[i].value);
        cr_expect_str_eq(written.text, CASES[i].text);
    }
}

static int significant_digits(const char *text) {
    int count = 0;
    int zeros = 0;
    for (; *text && *text != 'e'; text++) {
        if (*text == '0') zeros += count > 0;
        if (*text < '1' || *text > '9') continue;
        count += zeros + 1;
        zeros = 0;
    }
    return count;
}

static bool is_written_well(double value) {
    vt_numeral written = vt_number_text(value);
    if (strtod(written.text, NULL) != value) return false;
    int digits = significant_digits(written.text);
    char shorter[32];
    snprintf(shorter, sizeof shorter, "%.*e", digits - 2, value);
    return digits <= 1 || strtod(shorter, NULL) != value;
}

Test(number, reads_back_and_no_shorter_text_does) {
    unsigned short seed[3] = {2024, 7, 1};
    for (int i = 0; i < 40000; i++) {
        uint64_t bits = (uint64_t)(uint32_t)jrand48(seed) << 32 | (uint32_t)jrand48(seed);
        double any = 0;
        memcpy(&any, &bits, sizeof any);
        double ordinary = (erand48(seed) - 0.5) * pow(10, i % 28 - 8);
        double few_digits = round(erand48(seed) * 1000) * pow(10, i % 28 - 10);
        const double values[] = {isfinite(any) ? any : 1, ordinary, few_digits};
        for (size_t j = 0; j < 3; j++) {
            if (!is_written_well(values[j])) cr_assert_fail("%.17g", values[j]);
        }
    }
}

Test(number, every_power_of_two_reads_back) {
    for (int power = -1074; power <= 1023; power++) {
        double value = ldexp(1, power);
        if (strtod(vt_number_text(value).text, NULL) != value) cr_assert_fail("2^%d", power);
    }
}
