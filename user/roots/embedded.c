// SPDX-License-Identifier: GPL-2.0
/*
 * The embedded root, for BPF sites where the module is absent. It ticks in a
 * thread of its own, so a reader that blocks on its output delays no tick.
 */
#include <bpf/bpf.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/error.h"
#include "roots/local.h"
#include "roots/threads.h"
#include "sites/mapcall.h"
#include "sites/ringmap.h"

struct embedded {
	struct dsw_local local;
	const struct dsw_sites *sites;
	int inner_fd;
	int outer_fd;
	int timer_fd;
	int quit_fd;
	pthread_t thread;
	bool has_thread;
	struct dsw_workers *workers;
};

static struct embedded *embedded_of(struct dsw_ticker *ticker)
{
	return container_of(ticker, struct embedded, local.ticker);
}

static int ticker_run(struct dsw_ticker *ticker,
		      const struct dsw_tick_args *args)
{
	LIBBPF_OPTS(bpf_test_run_opts, run, .ctx_in = args,
		    .ctx_size_in = sizeof(*args));

	if (bpf_prog_test_run_opts(embedded_of(ticker)->sites->tick_fd, &run))
		return DSW_TICK_BAD;
	return (int)run.retval;
}

static u64 ticker_now_ns(struct dsw_ticker *ticker __maybe_unused)
{
	return dsw_clock_ns();
}

/*
 * The kernel waits for all running programs when a map of maps is updated.
 * membarrier() would wait too, but is refused on a machine with nohz_full.
 */
static void ticker_quiesce(struct dsw_ticker *ticker)
{
	struct embedded *embedded = embedded_of(ticker);
	u32 key = 0;

	if (dsw_map_call(bpf_map_update_elem(embedded->outer_fd, &key,
					     &embedded->inner_fd, BPF_ANY)))
		ticker->failure = DSW_FAILURE_TICK_PROGRAM;
}

static u64 ticker_misses(struct dsw_ticker *ticker, u32 nr_progs)
{
	const struct dsw_sites *sites = embedded_of(ticker)->sites;
	u64 misses = 0;

	for (u32 i = 0; i < nr_progs && i < sites->nr_event_progs; i++) {
		struct bpf_prog_info info = {};
		u32 size = sizeof(info);

		/* Not knowing counts as a change. */
		if (bpf_obj_get_info_by_fd(sites->event_prog_fds[i], &info,
					   &size))
			return ticker->misses + 1;
		misses += info.recursion_misses;
	}
	return misses;
}

static void ticker_share(struct dsw_ticker *ticker)
{
	dsw_workers_run(embedded_of(ticker)->workers);
}

static const struct dsw_ticker_ops ticker_ops = {
	.run = ticker_run,
	.now_ns = ticker_now_ns,
	.quiesce = ticker_quiesce,
	.misses = ticker_misses,
	.share = ticker_share,
};

static void *tick_thread(void *argument)
{
	struct embedded *embedded = argument;
	struct dsw_ticker *ticker = &embedded->local.ticker;
	pthread_mutex_t *lock = &embedded->local.tick_lock;
	struct pollfd fds[] = {
		{ .fd = embedded->quit_fd, .events = POLLIN },
		{ .fd = embedded->timer_fd, .events = POLLIN },
	};

	pthread_mutex_lock(lock);
	while (!ticker->failure) {
		u64 due_ns = dsw_ticker_due_ns(ticker);
		struct itimerspec due = {
			.it_value.tv_sec = (time_t)(due_ns / NSEC_PER_SEC),
			.it_value.tv_nsec = (long)(due_ns % NSEC_PER_SEC),
		};
		int ready;

		timerfd_settime(embedded->timer_fd, TFD_TIMER_ABSTIME, &due,
				NULL);
		pthread_mutex_unlock(lock);
		ready = poll(fds, ARRAY_SIZE(fds), -1);
		pthread_mutex_lock(lock);
		if (ready < 0)
			continue;
		if (fds[0].revents)
			break;
		dsw_ticker_catch_up(ticker);
		dsw_local_publish(&embedded->local);
	}
	pthread_mutex_unlock(lock);
	return NULL;
}

static int make_barrier(struct embedded *embedded)
{
	LIBBPF_OPTS(bpf_map_create_opts, options);

	embedded->inner_fd =
		bpf_map_create(BPF_MAP_TYPE_ARRAY, "dsw_inner", 4, 4, 1, NULL);
	if (embedded->inner_fd < 0)
		return embedded->inner_fd;
	options.inner_map_fd = embedded->inner_fd;
	embedded->outer_fd = bpf_map_create(BPF_MAP_TYPE_ARRAY_OF_MAPS,
					    "dsw_barrier", 4, 4, 1, &options);
	return min_t(int, embedded->outer_fd, 0);
}

static int start_thread(struct embedded *embedded)
{
	int err = make_barrier(embedded);

	if (err)
		return dsw_sites_load_error(err, "the embedded root's maps");
	embedded->local.backend.fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	embedded->quit_fd = eventfd(0, EFD_CLOEXEC);
	embedded->timer_fd = timerfd_create(CLOCK_BOOTTIME, TFD_CLOEXEC);
	if (embedded->local.backend.fd < 0 || embedded->quit_fd < 0 ||
	    embedded->timer_fd < 0)
		return dsw_error(
			-errno,
			"cannot make the ticker's timer: %m; raise ulimit -n");

	err = dsw_thread_start(&embedded->thread, tick_thread, embedded);
	embedded->has_thread = !err;
	return err;
}

static int embedded_cut(struct dsw_backend *backend)
{
	struct dsw_local *local =
		container_of(backend, struct dsw_local, backend);
	int err;

	pthread_mutex_lock(&local->tick_lock);
	err = dsw_ticker_cut(&local->ticker);
	if (!err)
		dsw_local_publish(local);
	pthread_mutex_unlock(&local->tick_lock);
	return err;
}

static void embedded_close(struct dsw_backend *backend)
{
	struct embedded *embedded =
		container_of(backend, struct embedded, local.backend);
	int fds[] = { backend->fd, embedded->inner_fd, embedded->outer_fd,
		      embedded->timer_fd, embedded->quit_fd };

	if (embedded->has_thread) {
		eventfd_write(embedded->quit_fd, 1);
		pthread_join(embedded->thread, NULL);
	}
	dsw_workers_stop(embedded->workers);
	for (size_t i = 0; i < ARRAY_SIZE(fds); i++)
		if (fds[i] >= 0)
			close(fds[i]);
	dsw_ring_unmap(&embedded->local.ticker.ring);
	dsw_local_exit(&embedded->local);
	free(embedded);
}

static const struct dsw_backend_ops embedded_ops = {
	.name = "user",
	.query = dsw_local_query,
	.step = dsw_local_step,
	.settle = dsw_local_settle,
	.cut = embedded_cut,
	.close = embedded_close,
};

int dsw_embedded_start(const struct dsw_sites *sites,
		       struct dsw_backend **backend)
{
	struct embedded *embedded = malloc(sizeof(*embedded));
	int err;

	if (!embedded)
		return dsw_no_memory();
	*embedded = (struct embedded){
		.sites = sites,
		.inner_fd = -1,
		.outer_fd = -1,
		.timer_fd = -1,
		.quit_fd = -1,
	};
	err = dsw_local_init(&embedded->local, &sites->info, &embedded_ops,
			     &ticker_ops);
	if (!err)
		err = dsw_ring_map(sites, &embedded->local.ticker.ring);
	embedded->local.ticker.nr_workers = sites->info.params.nr_workers;
	if (!err && sites->info.params.nr_workers > 1)
		err = dsw_workers_start(&embedded->local.ticker,
					&embedded->workers);
	if (!err && !(sites->info.flags & DSW_MONITOR_MANUAL))
		err = start_thread(embedded);
	if (err) {
		embedded_close(&embedded->local.backend);
		return err;
	}
	*backend = &embedded->local.backend;
	return 0;
}
