/* SPDX-License-Identifier: GPL-2.0 */
/* A packet's bytes, whether a hook or a capture holds them. */
#ifndef DSW_PACKET_FRAME_H
#define DSW_PACKET_FRAME_H

#include <dsw/port.h>

#ifdef __bpf__

/*
 * The verifier checks a global function once, not once for each path that
 * reaches it. It assumes that pointer arguments may be NULL.
 */
#define DSW_VERIFIED_ONCE __noinline
/* Filled in by the loader, then constant to the verifier. */
#define DSW_SETTING const volatile
/* Stops the compiler from checking one copy of @x and using another. */
#define dsw_keep_bounds(x) asm volatile("" : "+r"(x))

struct dsw_frame {
	void *context;
	u32 length;
	bool xdp; /* a constant wherever a frame is read */
};

/* Stack accesses must be aligned; packet accesses need not be. */
#define dsw_load(type, bytes) (*(const type *)(bytes))

#else

#define DSW_VERIFIED_ONCE static inline
#define DSW_SETTING const
#define dsw_keep_bounds(x) ((void)0)

struct dsw_frame {
	const u8 *data;
	u32 length;
};

#define dsw_load(type, bytes)                            \
	({                                               \
		type loaded_;                            \
		memcpy(&loaded_, (bytes), sizeof(type)); \
		loaded_;                                 \
	})

#endif

static __always_inline u16 dsw_load_be16(const u8 *bytes)
{
	u16 value = dsw_load(u16, bytes);

	if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)
		return __builtin_bswap16(value);
	return value;
}

/* Copies as much of @size bytes as the frame has; returns how many. */
static __always_inline u32 dsw_frame_read(const struct dsw_frame *frame,
					  u32 offset, void *to, u32 size)
{
	/* Linux 6.1's verifier cannot learn from a test that a size is not 0. */
	u64 last = (u64)frame->length - offset - 1;
	u32 count;

	if (offset >= frame->length)
		return 0;
	dsw_keep_bounds(last);
	if (last >= size)
		last = size - 1;
	dsw_keep_bounds(last);
	count = last + 1;
#ifdef __bpf__
	if (frame->xdp ? bpf_xdp_load_bytes(frame->context, offset, to, count) :
			 bpf_skb_load_bytes(frame->context, offset, to, count))
		return 0;
#else
	memcpy(to, frame->data + offset, count);
#endif
	return count;
}

#endif /* DSW_PACKET_FRAME_H */
