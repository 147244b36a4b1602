#include "api/write/number.h"

#include "api/write/shortest.h"

#include <math.h>
#include <string.h>

enum {
    MOST_DIGITS = 17,
    BLOCK = 24, /* covers MOST_DIGITS in whole words */
    /* Plain notation serves from 1e-4 up to 1e16, below which every whole number fits the 64-bit
     * integers that many readers parse it into. These count the digits before the point. */
    FIRST_PLAIN_POINT = -3,
    LAST_PLAIN_POINT = 16,
};

static const char PAIRS[] = "00010203040506070809101112131415161718192021222324"
                            "25262728293031323334353637383940414243444546474849"
                            "50515253545556575859606162636465666768697071727374"
                            "75767778798081828384858687888990919293949596979899";

static void write_pair(char *out, size_t pair) {
    memcpy(out, &PAIRS[2 * pair], 2);
}

static void write_eight(char *out, uint32_t value) {
    uint32_t high = value / 10000;
    uint32_t low = value % 10000;
    write_pair(out, high / 100);
    write_pair(out + 2, high % 100);
    write_pair(out + 4, low / 100);
    write_pair(out + 6, low % 100);
}

/* Writes MOST_DIGITS digits, with leading zeros. */
static void write_padded(char *out, uint64_t value) {
    const uint64_t eight_digits = 100000000;
    uint64_t upper = value / eight_digits;
    out[0] = (char)('0' + upper / eight_digits);
    write_eight(out + 1, (uint32_t)(upper % eight_digits));
    write_eight(out + 9, (uint32_t)(value % eight_digits));
}

static int digit_count(uint64_t value) {
    int count = MOST_DIGITS;
    for (uint64_t least = 10000000000000000; value < least; least /= 10) count--;
    return count;
}

static char *write_scientific(char *out, const char *digits, int count, int exponent) {
    out[0] = digits[0];
    out[1] = '.';
    memcpy(out + 2, digits + 1, BLOCK);
    out += count > 1 ? count + 1 : 1;
    *out++ = 'e';
    if (exponent < 0) *out++ = '-';
    int size = exponent < 0 ? -exponent : exponent;
    if (size >= 100) *out++ = (char)('0' + size / 100);
    if (size >= 10) *out++ = (char)('0' + size / 10 % 10);
    *out++ = (char)('0' + size % 10);
    return out;
}

char *vt_number_write(char out[VT_NUMBER_ROOM], double value) {
    if (value == 0) {
        *out = '0';
        return out + 1;
    }
    if (value < 0) *out++ = '-';
    struct vt_decimal decimal = vt_shortest_decimal(value);
    int count = digit_count(decimal.digits);
    int point = count + decimal.exponent;

    /* The zeros after the digits complete a whole number such as 1400. */
    char padded[MOST_DIGITS + BLOCK];
    memset(padded + MOST_DIGITS, '0', BLOCK);
    write_padded(padded, decimal.digits);
    const char *digits = padded + MOST_DIGITS - count;

    if (point < FIRST_PLAIN_POINT || point > LAST_PLAIN_POINT) {
        return write_scientific(out, digits, count, point - 1);
    }
    if (point <= 0) {
        memset(out, '0', 2 - FIRST_PLAIN_POINT);
        out[1] = '.';
        memcpy(out + 2 - point, digits, BLOCK);
        return out + 2 - point + count;
    }
    memcpy(out, digits, BLOCK);
    if (point >= count) return out + point;
    out[point] = '.';
    memcpy(out + point + 1, digits + point, BLOCK);
    return out + count + 1;
}

vt_numeral vt_number_text(double value) {
    if (!isfinite(value)) return (vt_numeral){"undefined"};
    vt_numeral numeral;
    *vt_number_write(numeral.text, value) = '\0';
    return numeral;
}
