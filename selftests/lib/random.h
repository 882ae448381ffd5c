/* SPDX-License-Identifier: GPL-2.0 */
/* Seeded draws that are the same on every machine. */
#ifndef TEST_RANDOM_H
#define TEST_RANDOM_H

#include <stdint.h>

/* Below @limit. */
static inline uint64_t test_draw(uint64_t *state, uint64_t limit)
{
	uint64_t x = *state += 0x9e3779b97f4a7c15ULL;

	x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9ULL;
	x = (x ^ x >> 27) * 0x94d049bb133111ebULL;
	return (x ^ x >> 31) % limit;
}

/* Below 2^@bits, and about as likely as 1 / the result: Zipf's law. */
static inline uint64_t test_draw_skewed(uint64_t *state, unsigned int bits)
{
	return test_draw(state, 2ULL << test_draw(state, bits));
}

#endif /* TEST_RANDOM_H */
