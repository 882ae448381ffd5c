/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A monitor: one root, the sites that report to it, and the timer that drives
 * them. Locks nest in the order registry, tick_lock, snapshot_lock. None is held
 * while user memory is touched, so a reader cannot stall the ticks on a fault.
 */
#ifndef DSW_KMOD_MONITOR_H
#define DSW_KMOD_MONITOR_H

#include <linux/hrtimer.h>
#include <linux/kref.h>
#include <linux/mutex.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "root/ticker.h"
#include "sites.h"
#include "workers.h"

struct dsw_monitor {
	struct kref refs; /* the registry's, and each bound descriptor's */
	struct list_head node; /* under the registry's lock */
	struct dsw_info info; /* constant once it is registered */
	u32 max_items; /* these three are constant, and bound any snapshot */
	u32 max_bins;
	u32 max_key_bins;
	bool stopped; /* set once, without a lock */

	struct hrtimer timer;
	struct work_struct work;
	struct mutex settle_lock; /* held to queue @settle_work */
	struct work_struct settle_work;
	atomic_t nr_settlers;

	struct mutex tick_lock; /* guards @sites, @ticker and the root's sums */
	struct dsw_site_refs sites;
	struct dsw_ticker ticker;
	struct dsw_worker *workers; /* run only while the lock's holder waits */
	struct task_struct *ticking; /* that holder, during a tick */

	struct mutex snapshot_lock; /* guards root->snapshot */
	struct dsw_root *root; /* freed, under both locks, once @stopped */
	unsigned long published; /* written under snapshot_lock; poll peeks */
	wait_queue_head_t readers;
};

int dsw_monitors_init(void);
void dsw_monitors_exit(void);

/* Gives the caller one reference. The monitor is idle until it is launched. */
struct dsw_monitor *dsw_monitor_create(const struct dsw_start *start);
void dsw_monitor_launch(struct dsw_monitor *monitor);
/* Called once. On return no tick runs, and the sites and the root are gone. */
void dsw_monitor_halt(struct dsw_monitor *monitor);
void dsw_monitor_put(struct dsw_monitor *monitor);

/* Times in what these give are on the caller's clock. */
int dsw_monitor_copy_info(const struct dsw_monitor *monitor,
			  struct dsw_info __user *info);
int dsw_monitor_step(struct dsw_monitor *monitor);
int dsw_monitor_cut(struct dsw_monitor *monitor);
/* Snapshots are settled from the return of one of these until the other. */
void dsw_monitor_settle(struct dsw_monitor *monitor);
void dsw_monitor_unsettle(struct dsw_monitor *monitor);
/* Sets @published, if given, to the snapshot's number. */
int dsw_monitor_query(struct dsw_monitor *monitor, u32 phi_ppb,
		      struct dsw_view *view, unsigned long *published);
int dsw_monitor_count(struct dsw_monitor *monitor, struct dsw_count *count);

#endif /* DSW_KMOD_MONITOR_H */
