/* What Cython cannot say portably: prefetches, SIMD, checked and wide arithmetic, large blocks. */
#ifndef WIREBOOK_BOOK_SUPPORT_H
#define WIREBOOK_BOOK_SUPPORT_H

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#if defined(__GNUC__)
#define wb_prefetch(address) __builtin_prefetch(address)
#else
#define wb_prefetch(address) ((void)(address))
#endif

/* Bit-fields keep a level to half a cache line. state.pxd describes it. */
typedef struct {
    int64_t price, quantity;
    uint32_t first, last, count;
    uint32_t bits : 8, ladder : 24;
} wb_level;

/* A bit for each of the first seven of eight words that equals `wanted`. */
#if defined(__SSE2__)
#include <emmintrin.h>
static inline unsigned wb_matches(const uint32_t *words, uint32_t wanted) {
    __m128i copies = _mm_set1_epi32((int)wanted);
    __m128i low = _mm_cmpeq_epi32(_mm_loadu_si128((const __m128i *)words), copies);
    __m128i high = _mm_cmpeq_epi32(_mm_loadu_si128((const __m128i *)words + 1), copies);
    low = _mm_packs_epi32(low, high);
    return (unsigned)_mm_movemask_epi8(_mm_packs_epi16(low, low)) & 0x7F;
}
#else
static inline unsigned wb_matches(const uint32_t *words, uint32_t wanted) {
    unsigned found = 0;
    for (int at = 0; at < 7; at++) found |= (unsigned)(words[at] == wanted) << at;
    return found;
}
#endif

/* The position of the lowest bit that is set, or 7 if none of the first seven is. */
static inline unsigned wb_lowest(unsigned bits) {
#if defined(__GNUC__)
    return (unsigned)__builtin_ctz(bits | 0x80);
#else
    unsigned at = 0;
    while (!((bits | 0x80) >> at & 1)) at++;
    return at;
#endif
}

/* A two's complement integer of 128 bits. Functions that can overflow return 1 if they did. */
typedef struct {
    uint64_t low, high;
} wb_wide;

static inline wb_wide wb_wide_of(int64_t value) {
    wb_wide result = {(uint64_t)value, value < 0 ? UINT64_MAX : 0};
    return result;
}

static inline wb_wide wb_negated(wb_wide value) {
    wb_wide result = {0 - value.low, ~value.high + (value.low == 0)};
    return result;
}

static inline wb_wide wb_unsigned_product(uint64_t a, uint64_t b) {
    uint64_t low = (a & UINT32_MAX) * (b & UINT32_MAX);
    uint64_t left = (a >> 32) * (b & UINT32_MAX) + (low >> 32);
    uint64_t right = (a & UINT32_MAX) * (b >> 32) + (left & UINT32_MAX);
    wb_wide result = {a * b, (a >> 32) * (b >> 32) + (left >> 32) + (right >> 32)};
    return result;
}

static inline wb_wide wb_product(int64_t a, int64_t b) {
    wb_wide result = wb_unsigned_product((uint64_t)a, (uint64_t)b);
    result.high -= (a < 0 ? (uint64_t)b : 0) + (b < 0 ? (uint64_t)a : 0);
    return result;
}

static inline int wb_wide_add(wb_wide *sum, wb_wide term) {
    wb_wide before = *sum;
    sum->low += term.low;
    sum->high += term.high + (sum->low < before.low);
    return (int)((~(before.high ^ term.high) & (before.high ^ sum->high)) >> 63);
}

/* `factor` is positive. */
static inline int wb_wide_scale(wb_wide *value, int64_t factor) {
    int negative = (int)(value->high >> 63);
    wb_wide size = negative ? wb_negated(*value) : *value;
    wb_wide low = wb_unsigned_product(size.low, (uint64_t)factor);
    wb_wide high = wb_unsigned_product(size.high, (uint64_t)factor);
    low.high += high.low;
    *value = negative ? wb_negated(low) : low;
    return high.high != 0 || low.high < high.low || low.high >> 63;
}

static inline int wb_multiply(int64_t a, int64_t b, int64_t *result) {
#if defined(__GNUC__)
    return __builtin_mul_overflow(a, b, result);
#else
    wb_wide product = wb_product(a, b);
    *result = (int64_t)product.low;
    return product.high != wb_wide_of(*result).high;
#endif
}

/* Zeroed blocks that grow. On Linux a large one is mapped: it then grows without a copy, and gets
   huge pages, which spare a TLB miss on nearly every order. Sanitizers only watch the heap. */
#if defined(__linux__) && !defined(__SANITIZE_ADDRESS__)
#include <sys/mman.h>
#if defined(MREMAP_MAYMOVE) && defined(MADV_HUGEPAGE)
#define WB_MAPPED_FROM ((size_t)2 << 20)
#endif
#endif

static inline void wb_release(void *block, size_t size) {
#ifdef WB_MAPPED_FROM
    if (size >= WB_MAPPED_FROM) {
        munmap(block, size);
        return;
    }
#endif
    (void)size;
    free(block);
}

/* NULL if memory ran out, and then the old block stands. */
static inline void *wb_enlarge(void *block, size_t size, size_t larger) {
    void *moved;
#ifdef WB_MAPPED_FROM
    if (larger >= WB_MAPPED_FROM) {
        moved = size >= WB_MAPPED_FROM
                    ? mremap(block, size, larger, MREMAP_MAYMOVE)
                    : mmap(NULL, larger, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (moved == MAP_FAILED) return NULL;
        madvise(moved, larger, MADV_HUGEPAGE);
        if (size && size < WB_MAPPED_FROM) {
            memcpy(moved, block, size);
            free(block);
        }
        return moved;
    }
#endif
    moved = realloc(block, larger);
    if (moved) memset((char *)moved + size, 0, larger - size);
    return moved;
}

#endif
