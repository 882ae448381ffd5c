/* SPDX-License-Identifier: GPL-2.0 */
/* What the root needs from the kernel, and its stand-ins in user space. */
#ifndef DSW_ROOT_COMPAT_H
#define DSW_ROOT_COMPAT_H

#include <dsw/port.h>

#ifdef __KERNEL__
#include <asm/barrier.h>
#include <linux/sched.h>
#include <linux/sort.h>
#else
#include <stdlib.h>

#define sort(base, count, size, compare, swap) qsort(base, count, size, compare)
#define cond_resched() ((void)0)
#endif

/* Hands out the parts of one block; with no block, only adds up its size. */
struct dsw_carver {
	char *block;
	u64 used;
};

static inline void *dsw_carve(struct dsw_carver *carver, u64 count, u64 size)
{
	void *part = carver->block ? carver->block + carver->used : NULL;

	carver->used += (count * size + 7) & ~7ULL;
	return part;
}

#endif /* DSW_ROOT_COMPAT_H */
