#ifndef SPLINESTITCH_TABLES_PRELUDE
#define SPLINESTITCH_TABLES_PRELUDE

#include <stddef.h>
#include <stdint.h>

/* Each kernel reads COLUMNS points from `in` and writes ROWS points to `out`, which must not
 * overlap it. A point is `dimensions` numbers in a row. The result is one of these codes; after
 * any but the first, `out` holds nothing of use. The checks for NaN need IEEE arithmetic, so do
 * not compile with -ffast-math. */
#define SPLINESTITCH_TABLE_OK 0
#define SPLINESTITCH_TABLE_NOT_FINITE 1
#define SPLINESTITCH_TABLE_OUT_OF_RANGE 2
#define SPLINESTITCH_TABLE_NULL 3

#if defined(__GNUC__)
#define SPLINESTITCH_MAY_BE_UNUSED __attribute__((unused))
#else
#define SPLINESTITCH_MAY_BE_UNUSED
#endif

/* Whether one coordinate's positions lie within `range` of each other, and its vectors within
 * `range` of zero. */
static inline SPLINESTITCH_MAY_BE_UNUSED int splinestitch_within(
    const int32_t *p, size_t stride, const unsigned char *positions, size_t count, int32_t range)
{
    int32_t low = INT32_MAX, high = INT32_MIN;
    for (size_t i = 0; i < count; ++i, p += stride) {
        if (positions[i]) {
            low = *p < low ? *p : low;
            high = *p > high ? *p : high;
        } else if (*p < -range || *p > range) {
            return 0;
        }
    }
    return (int64_t)high - low <= range;
}

/* Stores sum / 2^shift, rounded half up, if it fits. The bias keeps the shift unsigned, since C
 * leaves shifting a negative number to the compiler. */
static inline SPLINESTITCH_MAY_BE_UNUSED int splinestitch_narrow(
    int64_t sum, unsigned shift, int32_t *out)
{
    const uint64_t bias = UINT64_C(1) << 63, half = UINT64_C(1) << (shift - 1);
    const int64_t value = (int64_t)(((uint64_t)sum + bias + half) >> shift) - (int64_t)(bias >> shift);
    if (value < INT32_MIN || value > INT32_MAX) return 0;
    *out = (int32_t)value;
    return 1;
}

#endif
