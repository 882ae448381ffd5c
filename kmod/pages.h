/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DSW_PAGES_H
#define DSW_PAGES_H

#include <linux/types.h>

/* A range of the caller's memory, pinned and mapped into the kernel. */
struct dsw_pages {
	struct page **pages;
	void *address;
	int count;
	bool writable;
};

int dsw_pages_get(struct dsw_pages *pages, u64 address, int count,
		  bool writable);
/* Takes zeroed and half-built ones too. */
void dsw_pages_put(struct dsw_pages *pages);

#endif /* DSW_PAGES_H */
