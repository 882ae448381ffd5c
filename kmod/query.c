// SPDX-License-Identifier: GPL-2.0
/*
 * Copies a snapshot to user space by way of a buffer, so that the snapshot's
 * lock is never held across a fault. Only what the root filled is copied out.
 */
#include "query.h"

#include <linux/slab.h>
#include <linux/uaccess.h>

static void lay_out(struct dsw_view *view, struct dsw_carver *carver)
{
	view->items = dsw_carve(carver, view->nr_items, sizeof(*view->items));
	view->quantiles =
		dsw_carve(carver, view->nr_quantiles, sizeof(*view->quantiles));
	view->bins = dsw_carve(carver, view->nr_bins, sizeof(*view->bins));
	view->sites = dsw_carve(carver, view->nr_sites, sizeof(*view->sites));
}

static bool put_array(const struct dsw_array *array, const void *entries,
		      u32 count, size_t size)
{
	return !count || !copy_to_user(u64_to_user_ptr(array->address), entries,
				       count * size);
}

static int answer(struct dsw_monitor *monitor, const struct dsw_query *query,
		  struct dsw_view *view, unsigned long *published)
{
	int err;

	if (view->nr_quantiles &&
	    copy_from_user(view->quantiles,
			   u64_to_user_ptr(query->quantiles.address),
			   view->nr_quantiles * sizeof(*view->quantiles)))
		return -EFAULT;
	err = dsw_monitor_query(monitor, query->phi_ppb, view, published);
	if (err)
		return err;
	if (put_array(&query->items, view->items, view->nr_items,
		      sizeof(*view->items)) &&
	    put_array(&query->quantiles, view->quantiles, view->nr_quantiles,
		      sizeof(*view->quantiles)) &&
	    put_array(&query->bins, view->bins, view->nr_bins,
		      sizeof(*view->bins)) &&
	    put_array(&query->sites, view->sites, view->nr_sites,
		      sizeof(*view->sites)))
		return 0;
	return -EFAULT;
}

int dsw_query_run(struct dsw_monitor *monitor,
		  struct dsw_query __user *argument, unsigned long *published)
{
	struct dsw_carver carver = {};
	struct dsw_query query;
	struct dsw_view view;
	int err;

	if (copy_from_user(&query, argument, sizeof(query)))
		return -EFAULT;
	if (query.flags || query.items.reserved || query.quantiles.reserved ||
	    query.bins.reserved || query.sites.reserved)
		return -EINVAL;
	if (query.quantiles.capacity > DSW_QUANTILES_MAX)
		return -E2BIG;

	view = (struct dsw_view){
		.nr_items = min(query.items.capacity, monitor->max_items),
		.nr_quantiles = query.quantiles.capacity,
		.nr_bins = min(query.bins.capacity, monitor->max_bins),
		.nr_sites = min(query.sites.capacity,
				monitor->info.params.nr_sites),
	};
	lay_out(&view, &carver);
	carver.block = kvmalloc(carver.used, GFP_KERNEL_ACCOUNT);
	if (!carver.block)
		return -ENOMEM;
	carver.used = 0;
	lay_out(&view, &carver);

	err = answer(monitor, &query, &view, published);
	if (!err && copy_to_user(&argument->summary, &view.summary,
				 sizeof(view.summary)))
		err = -EFAULT;
	kvfree(carver.block);
	return err;
}
