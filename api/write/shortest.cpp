#include "api/write/shortest.h"

#include <dragonbox/dragonbox.h>

__attribute__((flatten)) vt_decimal vt_shortest_decimal(double value) {
    const auto decimal = jkj::dragonbox::to_decimal(value, jkj::dragonbox::policy::sign::ignore);
    return {decimal.significand, decimal.exponent};
}
