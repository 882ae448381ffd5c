// SPDX-License-Identifier: GPL-2.0
#include "root/forget.h"

void dsw_root_forget(struct dsw_root *root, u32 site)
{
	struct dsw_record off = { .site = site, .kind = DSW_RECORD_KEY };
	u32 words = dsw_root_key_words(root);
	struct dsw_traffic sent = root->sent;

	for (u32 report = 1;
	     root->sites[site].info.nr_keys && report <= root->reports.used;
	     report++) {
		u64 id = *dsw_row(&root->reports, report);

		if (!id || id >> 32 != site)
			continue;
		dsw_key_copy(off.word + 1, dsw_row(&root->keys, (u32)id), 0,
			     words);
		dsw_root_apply(root, &off, DSW_RECORD_BYTES(1 + words));
	}
	root->sent = sent;
	root->sites[site] = (struct dsw_root_site){};
	memset(dsw_root_grid(root, site), 0,
	       root->budget.nr_points * sizeof(u16));
}
