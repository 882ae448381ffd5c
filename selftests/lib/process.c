// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "process.h"

#define POLL_US 10000

/* The kernel's runner sets no PATH, so find the suite from this program. */
static void __attribute__((constructor)) extend_path(void)
{
	const char *old = getenv("PATH");
	char *suite = realpath("/proc/self/exe", NULL), *path;

	for (int i = 0; suite && i < 2 && strrchr(suite, '/'); i++)
		*strrchr(suite, '/') = '\0';
	if (suite && asprintf(&path,
			      "%1$s/bin:%1$s/lib/tools:%1$s/unit:%1$s/native:"
			      "%1$s/guest:%2$s:/usr/sbin:/sbin",
			      suite, old ?: "/usr/bin:/bin") >= 0) {
		setenv("PATH", path, 1);
		free(path);
	}
	free(suite);
}

static time_t now_s(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec;
}

static void __attribute__((noreturn))
become(const struct test_process *process, const char *command)
{
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	/* A shell ignores these for its background jobs, and so for a suite. */
	signal(SIGINT, SIG_DFL);
	signal(SIGQUIT, SIG_DFL);
	signal(SIGPIPE, SIG_DFL);
	dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
	dup2(process->out_fd, STDOUT_FILENO);
	dup2(process->err_fd, STDERR_FILENO);
	execl("/bin/sh", "sh", "-c", command, NULL);
	_exit(127);
}

static int spawn(struct test_process *process, const char *prefix,
		 const char *format, va_list args)
{
	char *text, *command;
	int length;

	memset(process, 0, sizeof(*process));
	process->out_fd = memfd_create("stdout", MFD_CLOEXEC);
	process->err_fd = memfd_create("stderr", MFD_CLOEXEC);
	if (process->out_fd < 0 || process->err_fd < 0)
		return -errno;
	/* Appending keeps the writes of several processes from overlapping. */
	fcntl(process->out_fd, F_SETFL, O_APPEND);
	fcntl(process->err_fd, F_SETFL, O_APPEND);
	if (vasprintf(&text, format, args) < 0)
		return -ENOMEM;
	length = asprintf(&command, "%s%s", prefix, text);
	free(text);
	if (length < 0)
		return -ENOMEM;
	process->pid = fork();
	if (!process->pid)
		become(process, command);
	free(command);
	return process->pid < 0 ? -EAGAIN : 0;
}

/* Adds what is new in @fd to @text, which has @bytes; gives the new size. */
static size_t read_more(int fd, char **text, size_t bytes)
{
	struct stat file;
	ssize_t got;

	if (fstat(fd, &file))
		abort();
	if ((size_t)file.st_size < bytes)
		bytes = 0;
	*text = realloc(*text, file.st_size + 1);
	if (!*text)
		abort();
	got = pread(fd, *text + bytes, file.st_size - bytes, (off_t)bytes);
	if (got > 0)
		bytes += got;
	(*text)[bytes] = '\0';
	return bytes;
}

/* Reaps first, so that the output of an ended process is complete. */
static void update(struct test_process *process, int wait_flags)
{
	int status;

	if (process->pid > 0 &&
	    waitpid(process->pid, &status, wait_flags) > 0) {
		process->pid = 0;
		process->status = WIFEXITED(status) ? WEXITSTATUS(status) :
						      128 + WTERMSIG(status);
	}
	process->out_bytes =
		read_more(process->out_fd, &process->out, process->out_bytes);
	read_more(process->err_fd, &process->err, 0);
}

static void explain(const struct test_process *process, const char *what)
{
	size_t skip = process->out_bytes > 2000 ? process->out_bytes - 2000 : 0;

	fprintf(stderr, "# %s; ", what);
	if (process->pid)
		fprintf(stderr, "still running\n");
	else
		fprintf(stderr, "status %d\n", process->status);
	fprintf(stderr, "# stdout ends: %s\n# stderr: %s\n",
		process->out + skip, process->err);
}

/* Sleeps a little, unless nothing more can come. */
static bool may_wait(const struct test_process *process, time_t start_s)
{
	if (process->pid <= 0 || now_s() - start_s > TEST_DEADLINE_S)
		return false;
	usleep(POLL_US);
	return true;
}

int test_wait(struct test_process *process)
{
	time_t start_s = now_s();

	do
		update(process, WNOHANG);
	while (may_wait(process, start_s));
	if (process->pid <= 0)
		return process->status;
	explain(process, "the command did not end");
	kill(process->pid, SIGKILL);
	update(process, 0);
	return -ETIMEDOUT;
}

int test_stop(struct test_process *process, int signal)
{
	if (process->pid > 0)
		kill(process->pid, signal);
	return test_wait(process);
}

int test_start(struct test_process *process, const char *format, ...)
{
	va_list args;
	int err;

	va_start(args, format);
	err = spawn(process, "exec ", format, args);
	va_end(args);
	return err;
}

int test_run(struct test_process *process, const char *format, ...)
{
	va_list args;
	int err;

	va_start(args, format);
	err = spawn(process, "", format, args);
	va_end(args);
	return err ?: test_wait(process);
}

int test_shell(const char *format, ...)
{
	struct test_process process;
	va_list args;
	int status;

	va_start(args, format);
	status = spawn(&process, "", format, args);
	va_end(args);
	if (!status)
		status = test_wait(&process);
	if (status > 0)
		explain(&process, format);
	test_process_free(&process);
	return status;
}

/* Gives the next whole line and its length, or NULL if there is none yet. */
static const char *next_line(struct test_process *process, size_t *bytes)
{
	const char *line = process->out + process->seen_bytes;
	const char *end =
		memchr(line, '\n', process->out_bytes - process->seen_bytes);

	if (!end)
		return NULL;
	*bytes = end - line;
	process->seen_bytes += *bytes + 1;
	return line;
}

json_t *test_wait_json(struct test_process *process, test_condition *condition,
		       void *arg)
{
	time_t start_s = now_s();
	json_error_t error;
	const char *line;
	size_t bytes;

	do {
		update(process, WNOHANG);
		while ((line = next_line(process, &bytes))) {
			json_t *json =
				json_loadb(line, bytes, JSON_ALLOW_NUL, &error);

			if (!json) {
				explain(process, error.text);
				return NULL;
			}
			if (!condition || condition(json, arg))
				return json;
			json_decref(json);
		}
	} while (may_wait(process, start_s));
	if (condition || process->pid || process->status)
		explain(process, "no such line came");
	return NULL;
}

bool test_wait_text(struct test_process *process, const char *text)
{
	time_t start_s = now_s();

	do {
		update(process, WNOHANG);
		if (strstr(process->out, text) || strstr(process->err, text))
			return true;
	} while (may_wait(process, start_s));
	explain(process, "the text did not come");
	return false;
}

void test_process_free(struct test_process *process)
{
	if (process->pid > 0) {
		kill(process->pid, SIGKILL);
		waitpid(process->pid, NULL, 0);
	}
	if (process->out_fd > 0)
		close(process->out_fd);
	if (process->err_fd > 0)
		close(process->err_fd);
	free(process->out);
	free(process->err);
	memset(process, 0, sizeof(*process));
}
