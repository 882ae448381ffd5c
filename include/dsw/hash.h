/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Hashing, comparing and copying keys. The loops are unrolled so that, with a
 * length fixed at load, the verifier removes the words that are not in use.
 */
#ifndef DSW_HASH_H
#define DSW_HASH_H

#include <dsw/port.h>

#ifdef __bpf__
#define dsw_unrolled _Pragma("clang loop unroll(full)")
#define dsw_rolled _Pragma("clang loop unroll(disable)")
/* Or the compiler makes it the trip count, and cannot unroll. */
#define dsw_opaque(x)                               \
	do {                                        \
		if (!__builtin_constant_p(x))       \
			asm volatile("" : "+r"(x)); \
	} while (0)
#else
#define dsw_unrolled
#define dsw_rolled
#define dsw_opaque(x) (void)(x)
#endif

#define DSW_GOLDEN 0x9e3779b97f4a7c15ULL

struct dsw_seed {
	u32 half[2 * DSW_KEY_WORDS];
};

static __always_inline u64 dsw_mix(u64 x)
{
	x = (x ^ x >> 32) * DSW_GOLDEN;
	return x ^ x >> 32;
}

static inline void dsw_seed_init(struct dsw_seed *seed, u64 number)
{
	for (int i = 0; i < 2 * DSW_KEY_WORDS; i++) {
		number = dsw_mix(dsw_mix(number + 0x2545f4914f6cdd1dULL));
		seed->half[i] = number;
	}
}

/*
 * The sum is NH, a universal hash: whoever chooses the keys but cannot see the
 * seed cannot make them collide. Its multiplications do not wait on each other.
 * Only the upper half of the result is well mixed.
 */
static __always_inline u64 dsw_key_hash(const volatile struct dsw_seed *seed,
					const u64 *key, u64 words)
{
	u64 sum = 0;

	dsw_unrolled
	for (u64 i = 0; i < DSW_KEY_WORDS; i++) {
		dsw_opaque(words);
		if (i >= words)
			break;
		sum += (u64)((u32)key[i] + seed->half[2 * i]) *
		       ((u32)(key[i] >> 32) + seed->half[2 * i + 1]);
	}
	return (sum ^ sum >> 32) * DSW_GOLDEN;
}

static __always_inline bool dsw_key_equal(const u64 *a, const u64 *b, u64 words)
{
	u64 difference = 0;

	dsw_unrolled
	for (u64 i = 0; i < DSW_KEY_WORDS; i++) {
		dsw_opaque(words);
		if (i >= words)
			break;
		difference |= a[i] ^ b[i];
	}
	return !difference;
}

/* Copies the words from @first up to, but not including, @end. */
static __always_inline void dsw_key_copy(u64 *to, const u64 *from, u64 first,
					 u64 end)
{
	dsw_unrolled
	for (u64 i = 0; i < DSW_KEY_WORDS; i++) {
		dsw_opaque(end);
		if (i >= end)
			break;
		if (i >= first)
			to[i] = from[i];
	}
}

#endif /* DSW_HASH_H */
