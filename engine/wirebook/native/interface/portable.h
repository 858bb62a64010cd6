/* What Cython cannot say: an anonymous union, checked arithmetic and unaligned loads. */
#ifndef WIREBOOK_PORTABLE_H
#define WIREBOOK_PORTABLE_H

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    uint8_t tag;
    int16_t scale;
    uint32_t size;
    union {
        int64_t number;
        uint64_t bits;
        const char *data;
        void *first;
    };
} wb_value;

#if defined(__GNUC__) || defined(__clang__)
#define wb_swap(x) __builtin_bswap64(x)
#define wb_add_overflows(a, b, out) __builtin_add_overflow((int64_t)(a), (int64_t)(b), out)
#define wb_subtract_overflows(a, b, out) __builtin_sub_overflow((int64_t)(a), (int64_t)(b), out)
#define wb_multiply_overflows(a, b, out) __builtin_mul_overflow((int64_t)(a), (int64_t)(b), out)
#else
#define wb_swap(x) _byteswap_uint64(x)
static inline int wb_add_overflows(int64_t a, int64_t b, int64_t *out) {
    *out = (int64_t)((uint64_t)a + (uint64_t)b);
    return ((a ^ *out) & (b ^ *out)) < 0;
}
static inline int wb_subtract_overflows(int64_t a, int64_t b, int64_t *out) {
    *out = (int64_t)((uint64_t)a - (uint64_t)b);
    return ((a ^ b) & (a ^ *out)) < 0;
}
static inline int wb_multiply_overflows(int64_t a, int64_t b, int64_t *out) {
    *out = (int64_t)((uint64_t)a * (uint64_t)b);
    return a == -1 ? b == INT64_MIN : a != 0 && *out / a != b;
}
#endif

static inline uint64_t wb_load_little(const void *at) {
    uint64_t word;
    memcpy(&word, at, 8);
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = wb_swap(word);
#endif
    return word;
}

/* Up to 8 bytes, without reading past them and without a loop. */
static inline uint64_t wb_load_short(const void *data, size_t size) {
    const uint8_t *at = (const uint8_t *)data, *last;
    if (size >= 4) {
        last = at + size - 4;
        return (at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24)
            | (uint64_t)(last[0] | (uint32_t)last[1] << 8 | (uint32_t)last[2] << 16
                         | (uint32_t)last[3] << 24) << 8 * (size - 4);
    }
    return size ? at[0] | at[size / 2] << 8 * (size / 2) | at[size - 1] << 8 * (size - 1) : 0;
}

#define wb_quotient(a, b) ((int64_t)(a) / (int64_t)(b))
#define wb_modulo(a, b) ((int64_t)(a) % (int64_t)(b))
#define wb_load_big(at) wb_swap(wb_load_little(at))

static const int64_t wb_powers_of_ten[19] = {
    1LL, 10LL, 100LL, 1000LL, 10000LL, 100000LL, 1000000LL, 10000000LL, 100000000LL,
    1000000000LL, 10000000000LL, 100000000000LL, 1000000000000LL, 10000000000000LL,
    100000000000000LL, 1000000000000000LL, 10000000000000000LL, 100000000000000000LL,
    1000000000000000000LL,
};

#endif
