// SPDX-License-Identifier: GPL-2.0
/*
 * A monitor in the module outlives its starter, so the tasks that it watches are
 * known only by what struct dsw_source holds. Marked threads are counted by the
 * hooks that mark them, which leaves orphans their usual parent.
 */
#include "sources/syscalls/process.h"

#include <bpf/bpf.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/error.h"
#include "common/host.h"
#include "common/text.h"
#include "sites/mapcall.h"

#define STAT_START_TIME 22 /* the field's number in proc(5) */
/* A search visits all the machine's tasks. */
#define SEARCH_EVERY_NS NSEC_PER_SEC

/* Kept in a source's ifindex[], which a monitor of syscalls has no use for. */
struct chosen {
	u64 pid_namespace;
	u64 seen_ns; /* on the kernel's boot clock */
	u32 life_id; /* of the map dsw_life; 0 if no task was asked for */
	u8 nr_ids;
	u8 threads;
	u8 children;
	pid_t ids[DSW_IDS_MAX];
};

static_assert(sizeof(struct chosen) <= sizeof(u32[DSW_INTERFACES_MAX]),
	      "it fits a source");

/* Of the last monitor that we started: opening one by id needs more rights. */
static struct {
	u32 id;
	int fd;
	/* Only if its tasks are marked: */
	bool searches;
	int survivors_link;
	struct chosen command; /* without ids if there is none */
	u64 next_search_ns;
	u64 found_gone_ns; /* when a search found no survivor */
} own_life;

u64 dsw_pid_namespace(void)
{
	struct stat status;

	return stat("/proc/self/ns/pid", &status) ? 0 : status.st_ino;
}

static int open_process(pid_t pid)
{
	int fd = (int)syscall(SYS_pidfd_open, pid, 0);
	int err = -errno;

	if (fd >= 0)
		return fd;
	if (err == -ESRCH)
		return dsw_error(
			err,
			"pid %d: no such process; give a pid as ps shows it here",
			pid);
	if (err == -EINVAL || err == -ENOENT)
		return dsw_error(
			err,
			"pid %d: a thread, not a process; use --tid, or give the Tgid in /proc/%d/status",
			pid, pid);
	return dsw_error(err, "pid %d: %s", pid, strerror(-err));
}

/* kill() also takes the id of a thread. */
static bool thread_exists(pid_t tid)
{
	return !kill(tid, 0) || errno != ESRCH;
}

static int check_id(pid_t id, bool thread)
{
	int fd;

	if (thread && !thread_exists(id))
		return dsw_error(
			-ESRCH,
			"tid %d: no such thread; give a tid as ps -eL shows it here",
			id);
	if (thread)
		return 0;
	fd = open_process(id);
	if (fd < 0)
		return fd;
	close(fd);
	return 0;
}

static void choose(struct chosen *chosen, const pid_t *ids, u32 nr_ids)
{
	chosen->pid_namespace = dsw_pid_namespace();
	chosen->seen_ns = dsw_clock_ns() - dsw_host_clock_offset_ns();
	chosen->nr_ids = nr_ids;
	memcpy(chosen->ids, ids, nr_ids * sizeof(*ids));
}

int dsw_process_choose(struct dsw_source *source,
		       const struct dsw_syscall_options *options)
{
	struct chosen *chosen = (void *)source->ifindex;
	int err = 0;

	if (options->children && !options->command &&
	    (!options->nr_ids || options->threads))
		return dsw_usage_error(
			"--children are those of a process; give it with --pid");
	if (!options->nr_ids)
		return 0;
	choose(chosen, options->ids, options->nr_ids);
	chosen->threads = options->threads;
	chosen->children = options->children;
	for (u32 i = 0; i < options->nr_ids && !err; i++)
		err = check_id(options->ids[i], options->threads);
	return err;
}

static struct chosen chosen_of(const struct dsw_source *source)
{
	struct chosen chosen;

	memcpy(&chosen, source->ifindex, sizeof(chosen));
	chosen.nr_ids = min_t(u8, chosen.nr_ids, DSW_IDS_MAX);
	return chosen;
}

/* By dsw_clock_ns(), rounded down; 0 if /proc does not tell. */
static u64 start_time_ns(int pid_fd)
{
	char path[48], text[1024];
	const char *at;

	/* /proc may be another namespace's, with another number for it. */
	snprintf(path, sizeof(path), "/proc/self/fdinfo/%d", pid_fd);
	dsw_host_read(path, text, sizeof(text));
	at = strstr(text, "\nPid:");
	if (!at)
		return 0;
	snprintf(path, sizeof(path), "/proc/%ld/stat",
		 strtol(at + strlen("\nPid:"), NULL, 10));
	dsw_host_read(path, text, sizeof(text));

	at = strrchr(text, ')'); /* ends the second field */
	for (int field = 2; at && field < STAT_START_TIME; field++)
		at = strchr(at + 1, ' ');
	if (!at)
		return 0;
	return strtoull(at, NULL, 10) * (NSEC_PER_SEC / sysconf(_SC_CLK_TCK));
}

/* False if the id is another namespace's. */
static bool has_exited(const struct chosen *chosen, pid_t id)
{
	struct pollfd process = { .events = POLLIN };
	bool exited;

	if (id <= 0 || chosen->pid_namespace != dsw_pid_namespace())
		return false;
	if (chosen->threads)
		return !thread_exists(id);
	process.fd = (int)syscall(SYS_pidfd_open, id, 0);
	/* The last two mean that a thread has the number now. */
	if (process.fd < 0)
		return errno == ESRCH || errno == EINVAL || errno == ENOENT;
	/* It is a zombie, or a later process with the same pid. */
	exited = poll(&process, 1, 0) > 0 ||
		 (s64)start_time_ns(process.fd) >
			 max_t(s64,
			       chosen->seen_ns + dsw_host_clock_offset_ns(), 0);
	close(process.fd);
	return exited;
}

/* The source may be any program's, and the id that of any map. */
static int open_life(u32 id)
{
	struct bpf_map_info info = {};
	u32 size = sizeof(info);
	int fd = bpf_map_get_fd_by_id(id);

	if (fd >= 0 && (bpf_obj_get_info_by_fd(fd, &info, &size) ||
			info.type != BPF_MAP_TYPE_ARRAY ||
			info.value_size != sizeof(struct dsw_life))) {
		close(fd);
		return -EINVAL;
	}
	return fd;
}

static bool read_life(u32 id, struct dsw_life *life)
{
	int fd, err = 0;
	u32 first = 0;

	if (!id)
		return false;
	fd = id == own_life.id ? own_life.fd : open_life(id);
	if (fd < 0)
		return false;
	/* A copy may be torn, but not one made after the last thread's end. */
	for (int copies = 0; copies < 2 && !err && !life->threads; copies++)
		err = dsw_map_call(bpf_map_lookup_elem(fd, &first, life));
	if (id != own_life.id)
		close(fd);
	return !err;
}

static bool all_exited(const struct chosen *chosen)
{
	for (u32 i = 0; i < chosen->nr_ids; i++)
		if (!has_exited(chosen, chosen->ids[i]))
			return false;
	return chosen->nr_ids;
}

/* Returns 1 if the iterator wrote anything. */
static int visit_tasks(int link)
{
	int fd = bpf_iter_create(link), result = 0;
	char marks[4096];
	ssize_t length;

	if (fd < 0)
		return fd;
	while (result >= 0 && (length = read(fd, marks, sizeof(marks)))) {
		if (length > 0)
			result = 1;
		else if (errno != EAGAIN && errno != EINTR)
			result = -errno;
	}
	close(fd);
	return result;
}

/*
 * A thread whose exit hook the kernel skipped stays in the count for ever, so
 * the tasks themselves are searched. A pass may miss one that is born meanwhile,
 * but that changes @life. It may also miss one that takes its leader's id by an
 * exec, so there are two.
 */
static u64 search_for_end(const struct chosen *chosen,
			  const struct dsw_life *life)
{
	const struct chosen *first =
		own_life.command.nr_ids ? &own_life.command : chosen;
	struct dsw_life later = {};

	if (chosen->life_id != own_life.id || !own_life.searches)
		return U64_MAX;
	if (own_life.found_gone_ns ||
	    dsw_clock_ns() < own_life.next_search_ns || !all_exited(first))
		return own_life.found_gone_ns ?: U64_MAX;
	own_life.next_search_ns = dsw_clock_ns() + SEARCH_EVERY_NS;
	for (int pass = 0; pass < 2; pass++)
		if (visit_tasks(own_life.survivors_link))
			return U64_MAX;
	if (!read_life(own_life.id, &later) || later.threads != life->threads ||
	    later.ended_ns != life->ended_ns)
		return U64_MAX;
	own_life.found_gone_ns = dsw_clock_ns();
	return own_life.found_gone_ns;
}

u64 dsw_process_end_ns(const struct dsw_source *source)
{
	struct chosen chosen = chosen_of(source);
	bool marked = !chosen.nr_ids || chosen.threads || chosen.children;
	struct dsw_life life = {};

	if (!marked && !all_exited(&chosen))
		return U64_MAX;
	if (!read_life(chosen.life_id, &life))
		return !chosen.children && all_exited(&chosen) ?
			       dsw_clock_ns() :
			       U64_MAX;
	if (life.threads)
		return search_for_end(&chosen, &life);
	/* They may have ended before the hooks could see it. */
	return (life.ended_ns ?: chosen.seen_ns) + dsw_host_clock_offset_ns();
}

void dsw_process_notice(const struct dsw_source *source, char *text,
			size_t size)
{
	static const char *const nouns[2][2] = { { "process", "processes" },
						 { "thread", "threads" } };
	struct chosen chosen = chosen_of(source);
	bool ended = chosen.nr_ids && dsw_process_end_ns(source) != U64_MAX;
	char ids[DSW_IDS_MAX * 12] = "";
	u32 count = 0;

	text[0] = '\0';
	for (u32 i = 0; i < chosen.nr_ids; i++)
		if (ended || has_exited(&chosen, chosen.ids[i]))
			DSW_APPEND(ids, "%s%d", count++ ? "," : "",
				   chosen.ids[i]);
	/* A thread that execs lives on under its process's id. */
	if (!count || (!ended && !chosen.children && count == chosen.nr_ids))
		return;
	snprintf(text, size, "%s %s %s exited%s",
		 nouns[!!chosen.threads][count > 1], ids,
		 count > 1 ? "have" : "has",
		 ended		 ? ", so nothing more is counted" :
		 chosen.children ? "; any descendants are still counted" :
				   "; the rest are still counted");
}

int dsw_process_mark_command(pid_t child, int tasks_fd, int life_fd)
{
	const struct dsw_task state = { .alive = 1, .role = DSW_TASK_WAITING };
	const struct dsw_life life = { .threads = 1 };
	int fd = open_process(child), err;
	u32 first = 0;

	if (fd < 0)
		return fd;
	err = dsw_map_call(bpf_map_update_elem(tasks_fd, &fd, &state, BPF_ANY)) ?:
		      dsw_map_call(bpf_map_update_elem(life_fd, &first, &life,
						       BPF_ANY));
	close(fd);
	return err ? dsw_error(err, "follow the command: %s", strerror(-err)) :
		     0;
}

/* A child may come before its parent, or be born before that is marked. */
int dsw_process_find(int find_tasks_fd)
{
	int link = bpf_link_create(find_tasks_fd, 0, BPF_TRACE_ITER, NULL);
	int err = link;

	if (link >= 0) {
		do
			err = visit_tasks(link);
		while (err > 0);
		close(link);
	}
	return err ? dsw_error(err, "find the tasks to watch: %s",
			       strerror(-err)) :
		     0;
}

int dsw_process_follow(struct dsw_source *source, int life_fd)
{
	struct chosen *chosen = (void *)source->ifindex;
	struct bpf_map_info info = {};
	u32 size = sizeof(info);
	int fd = -1;

	if (!bpf_obj_get_info_by_fd(life_fd, &info, &size))
		fd = fcntl(life_fd, F_DUPFD_CLOEXEC, 3);
	if (fd < 0)
		return dsw_error(-errno, "follow the tasks: %s",
				 strerror(errno));
	if (own_life.id)
		close(own_life.fd);
	if (own_life.searches)
		close(own_life.survivors_link);
	own_life = (typeof(own_life)){ .id = info.id, .fd = fd };
	chosen->life_id = info.id;
	return 0;
}

int dsw_process_check_with(int survivors_fd, pid_t command)
{
	int link = bpf_link_create(survivors_fd, 0, BPF_TRACE_ITER, NULL);

	if (link < 0)
		return dsw_error(link, "follow the tasks: %s", strerror(-link));
	own_life.searches = true;
	own_life.survivors_link = link;
	if (command)
		choose(&own_life.command, &command, 1);
	return 0;
}
