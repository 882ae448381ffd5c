// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "process.h"
#include "sandbox.h"

#define TEMP_DIRS_MAX 16

static cpu_set_t first_cpus;

static void __attribute__((constructor)) note_cpus(void)
{
	sched_getaffinity(0, sizeof(first_cpus), &first_cpus);
}

int test_enter_netns(void)
{
	if (unshare(CLONE_NEWNET))
		return -errno;
	return test_shell("make_veth") ? -EIO : 0;
}

int test_pin_cpu(unsigned int nth)
{
	cpu_set_t one;

	nth %= CPU_COUNT(&first_cpus);
	CPU_ZERO(&one);
	for (int cpu = 0; cpu < CPU_SETSIZE; cpu++)
		if (CPU_ISSET(cpu, &first_cpus) && !nth--)
			CPU_SET(cpu, &one);
	return sched_setaffinity(0, sizeof(one), &one) ? -errno : 0;
}

/*
 * The harness ends a test with _exit() or a signal, so no exit handler would
 * run. An orphan waits for the end of a pipe that the test holds instead.
 */
static int remove_after_exit(const char *path)
{
	int ends[2];
	pid_t pid;

	if (pipe2(ends, O_CLOEXEC))
		return -errno;
	pid = fork();
	if (!pid) {
		if (fork())
			_exit(0);
		setsid();
		dup2(ends[0], STDIN_FILENO);
		closefrom(STDOUT_FILENO);
		execl("/bin/sh", "sh", "-c", "read -r _; rm -rf \"$0\"", path,
		      NULL);
		_exit(127);
	}
	close(ends[0]);
	return pid < 0 || waitpid(pid, NULL, 0) < 0 ? -errno : 0;
}

const char *test_temp_dir(void)
{
	static char paths[TEMP_DIRS_MAX][PATH_MAX];
	static unsigned int used;
	char *path;

	if (used == TEMP_DIRS_MAX)
		return NULL;
	path = paths[used++];
	snprintf(path, PATH_MAX, "%s/dsw-test.XXXXXX",
		 getenv("TMPDIR") ?: "/tmp");
	return mkdtemp(path) && !remove_after_exit(path) ? path : NULL;
}

int test_load_module(void)
{
	return test_shell("test -e /dev/dsw || insmod dsw.ko") ? -EIO : 0;
}
