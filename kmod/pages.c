// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel exports no way for a module to read a BPF ring buffer, so we take
 * the pages that the loader has mapped. The pins outlive the loader and the map.
 */
#include "pages.h"

#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

int dsw_pages_get(struct dsw_pages *pages, u64 address, int count,
		  bool writable)
{
	int pinned;

	if (!PAGE_ALIGNED(address) || address != (unsigned long)address)
		return -EINVAL;
	pages->writable = writable;
	pages->pages =
		kvcalloc(count, sizeof(*pages->pages), GFP_KERNEL_ACCOUNT);
	if (!pages->pages)
		return -ENOMEM;

	pinned = pin_user_pages_fast(
		address, count, FOLL_LONGTERM | (writable ? FOLL_WRITE : 0),
		pages->pages);
	pages->count = max(pinned, 0);
	if (pinned == -ENOMEM || pinned == -EINTR)
		return pinned;
	if (pinned != count)
		return -EFAULT;

	pages->address = vmap(pages->pages, count, VM_MAP,
			      writable ? PAGE_KERNEL : PAGE_KERNEL_RO);
	return pages->address ? 0 : -ENOMEM;
}

void dsw_pages_put(struct dsw_pages *pages)
{
	if (pages->address)
		vunmap(pages->address);
	unpin_user_pages_dirty_lock(pages->pages, pages->count,
				    pages->writable);
	kvfree(pages->pages);
	*pages = (struct dsw_pages){};
}
