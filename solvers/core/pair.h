/* For the innermost loops of the methods. */
#ifndef VT_CORE_PAIR_H
#define VT_CORE_PAIR_H

/* Two numbers, on which arithmetic is one instruction on every 64-bit processor. */
typedef double vt_pair __attribute__((vector_size(2 * sizeof(double))));

/* For a function that is worth having only with its arguments known to the compiler. */
#define VT_ALWAYS_INLINE static inline __attribute__((always_inline))

#endif
