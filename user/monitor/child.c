// SPDX-License-Identifier: GPL-2.0
#include "monitor/child.h"

#include <poll.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/error.h"

#define FAREWELL_MS 1000

/* The socket ends without a byte if the tool fails or is killed first. */
static void run_child(int fd, char **command)
{
	ssize_t got;
	int error;
	char go;

	got = TEMP_FAILURE_RETRY(read(fd, &go, 1));
	if (got == 1) {
		execvp(command[0], command);
		error = errno;
		send(fd, &error, sizeof(error), MSG_NOSIGNAL);
	}
	_exit(127);
}

int dsw_child_fork(struct dsw_child *child, char **command)
{
	int fds[2], err = 0;
	pid_t pid;

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, fds))
		return dsw_error(-errno, "cannot start %s: %m", command[0]);
	/* If it was inherited as ignored, the exit status would be lost. */
	signal(SIGCHLD, SIG_DFL);
	pid = fork();
	if (!pid) {
		close(fds[0]);
		run_child(fds[1], command);
	}
	*child = (struct dsw_child){
		.pid = max_t(pid_t, pid, 0),
		.pid_fd = pid > 0 ? (int)syscall(SYS_pidfd_open, pid, 0) : -1,
		.socket_fd = fds[0],
		.name = command[0],
	};
	if (child->pid_fd < 0)
		err = dsw_error(-errno, "cannot start %s: %m", command[0]);
	close(fds[1]);
	return err;
}

int dsw_child_release(struct dsw_child *child)
{
	int error = 0;

	/* A successful exec closes the other end. */
	if (send(child->socket_fd, "", 1, MSG_NOSIGNAL) != 1 ||
	    TEMP_FAILURE_RETRY(read(child->socket_fd, &error, sizeof(error))) <
		    0)
		error = errno;
	if (error)
		return dsw_error(-error,
				 "cannot run %s: %s; check its name and PATH",
				 child->name, strerror(error));
	return 0;
}

bool dsw_child_reap(struct dsw_child *child, int *status)
{
	if (!child->pid || waitpid(child->pid, status, WNOHANG) != child->pid)
		return false;
	child->pid = 0;
	return true;
}

void dsw_child_exit(struct dsw_child *child)
{
	struct pollfd exited = { .fd = child->pid_fd, .events = POLLIN };

	if (!child->name)
		return;
	close(child->socket_fd);
	if (child->pid) {
		kill(child->pid, SIGTERM);
		poll(&exited, 1, FAREWELL_MS);
		dsw_child_reap(child, NULL);
	}
	if (child->pid_fd >= 0)
		close(child->pid_fd);
}
