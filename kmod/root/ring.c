// SPDX-License-Identifier: GPL-2.0
/*
 * The ring is whatever memory a caller passed, and may change while it is read.
 * So each word is read once, through a masked index, into a copy that is then
 * checked, and a drain covers at most one ring's worth of data.
 */
#include "root/ring.h"

static u64 word_at(const struct dsw_ring *ring, unsigned long position)
{
	return READ_ONCE(ring->data[(position & (ring->bytes - 1)) / 8]);
}

static enum dsw_failure consume(struct dsw_ring *ring, struct dsw_root *root,
				unsigned long left)
{
	union {
		u64 words[sizeof(struct dsw_record) / 8];
		u32 bytes;
		struct dsw_record record;
	} copy = { .words = { word_at(ring, ring->position) } };
	u32 bytes = copy.bytes;
	enum dsw_failure failure;

	/*
	 * The tick program has returned, so no record is still being written,
	 * and it discards none: those two flags just make a length too large.
	 */
	if (bytes > sizeof(copy) || bytes % 8 ||
	    DSW_RING_HEADER_BYTES + bytes > left)
		return DSW_FAILURE_RECORD_LENGTH;
	ring->position += DSW_RING_HEADER_BYTES;
	for (u32 i = 0; i < bytes / 8; i++, ring->position += 8)
		copy.words[i] = word_at(ring, ring->position);

	failure = dsw_root_apply(root, &copy.record, bytes);
	if (!failure)
		root->sent.bytes += DSW_RING_HEADER_BYTES + bytes;
	return failure;
}

enum dsw_failure dsw_ring_drain(struct dsw_ring *ring, struct dsw_root *root)
{
	/* Pairs with the release in the kernel's __bpf_ringbuf_reserve(). */
	unsigned long end = smp_load_acquire(ring->producer);

	if (end - ring->position > ring->bytes || (end | ring->position) % 8)
		return DSW_FAILURE_RING_POSITION;
	while (ring->position != end) {
		enum dsw_failure failure =
			consume(ring, root, end - ring->position);

		if (failure)
			return failure;
		cond_resched();
	}
	/* Our reads come before the producer's reuse of the space. */
	smp_store_release(ring->consumer, end);
	return DSW_FAILURE_NONE;
}
