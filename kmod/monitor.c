// SPDX-License-Identifier: GPL-2.0
#include "monitor.h"

#include <linux/random.h>
#include <linux/rcupdate.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/time_namespace.h>
#include <linux/uaccess.h>

#include "compat.h"

static struct workqueue_struct *tick_queue;

int dsw_monitors_init(void)
{
	int err = dsw_workers_init();

	if (err)
		return err;
	/* Unbound, so that a busy or isolated CPU neither delays nor feels it. */
	tick_queue = alloc_workqueue(KBUILD_MODNAME,
				     WQ_UNBOUND | WQ_HIGHPRI | WQ_FREEZABLE, 0);
	if (tick_queue)
		return 0;
	dsw_workers_exit();
	return -ENOMEM;
}

void dsw_monitors_exit(void)
{
	destroy_workqueue(tick_queue);
	dsw_workers_exit();
}

static struct dsw_monitor *monitor_of(struct dsw_ticker *ticker)
{
	return container_of(ticker, struct dsw_monitor, ticker);
}

static int ticker_run(struct dsw_ticker *ticker,
		      const struct dsw_tick_args *args)
{
	struct dsw_monitor *monitor = monitor_of(ticker);

	/* Neither a stop nor a killed stepper waits for the rest of a tick. */
	if (READ_ONCE(monitor->stopped) ||
	    fatal_signal_pending(monitor->ticking))
		return DSW_TICK_BAD;
	return dsw_sites_run(&monitor->sites, args);
}

static u64 ticker_now_ns(struct dsw_ticker *ticker)
{
	return ktime_get_boottime_ns();
}

/* An expedited one interrupts every busy CPU, so it is not for every tick. */
static void ticker_quiesce(struct dsw_ticker *ticker)
{
	if (ticker->urgent)
		synchronize_rcu_expedited();
	else
		synchronize_rcu();
}

static u64 ticker_misses(struct dsw_ticker *ticker, u32 nr_progs)
{
	return dsw_sites_misses(&monitor_of(ticker)->sites, nr_progs);
}

static void ticker_share(struct dsw_ticker *ticker)
{
	struct dsw_monitor *monitor = monitor_of(ticker);

	lockdep_assert_held(&monitor->tick_lock);
	dsw_workers_run(monitor->workers, ticker->nr_workers);
}

static const struct dsw_ticker_ops ticker_ops = {
	.run = ticker_run,
	.now_ns = ticker_now_ns,
	.quiesce = ticker_quiesce,
	.misses = ticker_misses,
	.share = ticker_share,
};

static void publish(struct dsw_monitor *monitor)
{
	lockdep_assert_held(&monitor->tick_lock);
	if (READ_ONCE(monitor->stopped))
		return;
	mutex_lock(&monitor->snapshot_lock);
	dsw_ticker_publish(&monitor->ticker);
	WRITE_ONCE(monitor->published, monitor->published + 1);
	mutex_unlock(&monitor->snapshot_lock);
	wake_up_interruptible_all(&monitor->readers);
}

static void arm_timer(struct dsw_monitor *monitor)
{
	hrtimer_start(&monitor->timer,
		      ns_to_ktime(dsw_ticker_due_ns(&monitor->ticker)),
		      HRTIMER_MODE_ABS);
}

static bool may_tick(struct dsw_monitor *monitor)
{
	lockdep_assert_held(&monitor->tick_lock);
	monitor->ticking = current;
	monitor->ticker.settle = atomic_read(&monitor->nr_settlers);
	return !READ_ONCE(monitor->stopped);
}

static void tick_work(struct work_struct *work)
{
	struct dsw_monitor *monitor =
		container_of(work, struct dsw_monitor, work);

	mutex_lock(&monitor->tick_lock);
	if (may_tick(monitor)) {
		dsw_ticker_catch_up(&monitor->ticker);
		publish(monitor);
		if (!monitor->ticker.failure)
			arm_timer(monitor);
	}
	mutex_unlock(&monitor->tick_lock);
}

static void settle_work(struct work_struct *work)
{
	struct dsw_monitor *monitor =
		container_of(work, struct dsw_monitor, settle_work);

	mutex_lock(&monitor->tick_lock);
	if (may_tick(monitor)) {
		u64 records = monitor->root->sent.records;

		dsw_ticker_settle(&monitor->ticker);
		if (monitor->root->sent.records != records ||
		    monitor->ticker.failure)
			publish(monitor);
	}
	mutex_unlock(&monitor->tick_lock);
}

/*
 * Not in the caller's context: a reader that is killed, or has a low priority,
 * must neither fail the monitor nor hold up its ticks. The caller's reference
 * outlasts the work, so a halt need not cancel it.
 */
void dsw_monitor_settle(struct dsw_monitor *monitor)
{
	atomic_inc(&monitor->nr_settlers);
	/* A flush would miss work that another caller is still queueing. */
	mutex_lock(&monitor->settle_lock);
	queue_work(tick_queue, &monitor->settle_work);
	mutex_unlock(&monitor->settle_lock);
	flush_work(&monitor->settle_work);
}

void dsw_monitor_unsettle(struct dsw_monitor *monitor)
{
	atomic_dec(&monitor->nr_settlers);
}

static enum hrtimer_restart tick_timer(struct hrtimer *timer)
{
	queue_work(tick_queue,
		   &container_of(timer, struct dsw_monitor, timer)->work);
	return HRTIMER_NORESTART;
}

static void release(struct kref *refs)
{
	struct dsw_monitor *monitor =
		container_of(refs, struct dsw_monitor, refs);

	/* These two do nothing unless the monitor was never launched. */
	dsw_sites_put(&monitor->sites);
	kvfree(monitor->root);
	kfree(monitor->workers);
	mutex_destroy(&monitor->settle_lock);
	mutex_destroy(&monitor->tick_lock);
	mutex_destroy(&monitor->snapshot_lock);
	kfree(monitor);
}

void dsw_monitor_put(struct dsw_monitor *monitor)
{
	kref_put(&monitor->refs, release);
}

static int make_root(struct dsw_monitor *monitor)
{
	/* Past a cgroup's limit this fails, rather than kill a process. */
	void *block = kvzalloc(monitor->info.root_bytes,
			       GFP_KERNEL_ACCOUNT | __GFP_NOWARN |
				       __GFP_RETRY_MAYFAIL);

	if (!block)
		return -ENOMEM;
	monitor->root =
		dsw_root_init(block, &monitor->info.params, get_random_u64());
	monitor->max_items = monitor->root->snapshot.max_items;
	monitor->max_bins = monitor->root->snapshot.max_bins;
	monitor->max_key_bins = monitor->root->snapshot.max_key_bins;
	monitor->ticker.root = monitor->root;
	monitor->ticker.ops = &ticker_ops;
	monitor->ticker.nr_lasting_progs = monitor->info.nr_lasting_progs;
	return 0;
}

static int make_workers(struct dsw_monitor *monitor)
{
	monitor->ticker.nr_workers = monitor->info.params.nr_workers;
	if (monitor->ticker.nr_workers < 2)
		return 0;
	monitor->workers = dsw_workers_alloc(&monitor->ticker);
	return monitor->workers ? 0 : -ENOMEM;
}

struct dsw_monitor *dsw_monitor_create(const struct dsw_start *start)
{
	u64 bytes = dsw_root_bytes(&start->info.params);
	struct dsw_monitor *monitor;
	int err;

	if (!bytes)
		return ERR_PTR(-EINVAL);
	if (bytes > DSW_ROOT_MAX_BYTES)
		return ERR_PTR(-E2BIG);
	monitor = kzalloc(sizeof(*monitor), GFP_KERNEL_ACCOUNT);
	if (!monitor)
		return ERR_PTR(-ENOMEM);
	monitor->info = start->info;
	monitor->info.root_bytes = bytes;
	kref_init(&monitor->refs);
	INIT_LIST_HEAD(&monitor->node);
	INIT_WORK(&monitor->work, tick_work);
	INIT_WORK(&monitor->settle_work, settle_work);
	hrtimer_setup(&monitor->timer, tick_timer, CLOCK_BOOTTIME,
		      HRTIMER_MODE_ABS);
	mutex_init(&monitor->settle_lock);
	mutex_init(&monitor->tick_lock);
	mutex_init(&monitor->snapshot_lock);
	init_waitqueue_head(&monitor->readers);

	err = dsw_sites_get(&monitor->sites, start, &monitor->ticker.ring);
	if (!err)
		err = make_root(monitor);
	if (!err)
		err = make_workers(monitor);
	if (err) {
		dsw_monitor_put(monitor);
		return ERR_PTR(err);
	}
	return monitor;
}

void dsw_monitor_launch(struct dsw_monitor *monitor)
{
	mutex_lock(&monitor->tick_lock);
	monitor->info.started_ns = ktime_get_boottime_ns();
	monitor->ticker.started_ns = monitor->info.started_ns;
	monitor->ticker.end_ns = monitor->info.started_ns;
	dsw_ticker_publish(&monitor->ticker);
	if (!(monitor->info.flags & DSW_MONITOR_MANUAL))
		arm_timer(monitor);
	mutex_unlock(&monitor->tick_lock);
}

void dsw_monitor_halt(struct dsw_monitor *monitor)
{
	WRITE_ONCE(monitor->stopped, true);
	wake_up_interruptible_all(&monitor->readers);

	/*
	 * The timer queues the work and the work arms the timer. Whoever takes
	 * either lock after us sees the flag and does nothing, so one cancel of
	 * each, in this order, ends both. The root goes now, or a viewer that
	 * was left open would keep all that memory.
	 */
	mutex_lock(&monitor->tick_lock);
	dsw_sites_put(&monitor->sites);
	mutex_lock(&monitor->snapshot_lock);
	kvfree(monitor->root);
	monitor->root = NULL;
	monitor->ticker.root = NULL;
	mutex_unlock(&monitor->snapshot_lock);
	mutex_unlock(&monitor->tick_lock);
	hrtimer_cancel(&monitor->timer);
	cancel_work_sync(&monitor->work);
}

int dsw_monitor_step(struct dsw_monitor *monitor)
{
	if (!(monitor->info.flags & DSW_MONITOR_MANUAL))
		return -EINVAL;
	if (mutex_lock_killable(&monitor->tick_lock))
		return -EINTR;
	if (may_tick(monitor)) {
		dsw_ticker_step(&monitor->ticker);
		publish(monitor);
	}
	mutex_unlock(&monitor->tick_lock);
	return READ_ONCE(monitor->stopped) ? -ESHUTDOWN : 0;
}

/* The timer stays as it is: it will find nothing due, and be armed again. */
int dsw_monitor_cut(struct dsw_monitor *monitor)
{
	int err = 0;

	if (monitor->info.flags & DSW_MONITOR_MANUAL)
		return -EINVAL;
	if (mutex_lock_killable(&monitor->tick_lock))
		return -EINTR;
	if (may_tick(monitor)) {
		err = dsw_ticker_cut(&monitor->ticker);
		if (!err)
			publish(monitor);
	}
	mutex_unlock(&monitor->tick_lock);
	return READ_ONCE(monitor->stopped) ? -ESHUTDOWN : err;
}

/* A time namespace's clock may have begun after @ns. */
static u64 callers_time_ns(u64 ns)
{
	return max_t(s64, timens_add_boottime_ns(ns), 0);
}

int dsw_monitor_copy_info(const struct dsw_monitor *monitor,
			  struct dsw_info __user *info)
{
	if (copy_to_user(info, &monitor->info, sizeof(*info)))
		return -EFAULT;
	return put_user(callers_time_ns(monitor->info.started_ns),
			&info->started_ns);
}

static int lock_snapshot(struct dsw_monitor *monitor)
{
	mutex_lock(&monitor->snapshot_lock);
	if (!READ_ONCE(monitor->stopped))
		return 0;
	mutex_unlock(&monitor->snapshot_lock);
	return -ESHUTDOWN;
}

static void date_summary(struct dsw_monitor *monitor,
			 struct dsw_summary *summary)
{
	lockdep_assert_held(&monitor->snapshot_lock);
	if (!(monitor->info.flags & DSW_MONITOR_MANUAL))
		dsw_ticker_check_age(&monitor->ticker, ktime_get_boottime_ns(),
				     summary);
	summary->end_ns = callers_time_ns(summary->end_ns);
}

int dsw_monitor_query(struct dsw_monitor *monitor, u32 phi_ppb,
		      struct dsw_view *view, unsigned long *published)
{
	int err = lock_snapshot(monitor);

	if (err)
		return err;
	err = dsw_root_query(monitor->root, phi_ppb, view);
	if (!err)
		date_summary(monitor, &view->summary);
	if (published)
		*published = monitor->published;
	mutex_unlock(&monitor->snapshot_lock);
	return err;
}

int dsw_monitor_count(struct dsw_monitor *monitor, struct dsw_count *count)
{
	int err = lock_snapshot(monitor);

	if (err)
		return err;
	err = dsw_root_count(monitor->root, count->phi_ppb, &count->item);
	count->summary = monitor->root->snapshot.summary;
	date_summary(monitor, &count->summary);
	mutex_unlock(&monitor->snapshot_lock);
	return err;
}
