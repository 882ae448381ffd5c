/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Runs commands, given as printf formats for sh. The tools and all helpers are
 * on PATH. Output goes to memory, so a command never blocks on it, and a
 * command dies with the test that started it. Failures are explained on stderr.
 */
#ifndef TEST_PROCESS_H
#define TEST_PROCESS_H

#include <jansson.h>
#include <stdbool.h>
#include <sys/types.h>

/* How long any one wait may take. Only a failing test waits this long. */
#define TEST_DEADLINE_S 90

struct test_process {
	pid_t pid; /* 0 once it has ended */
	int status; /* exit status, or 128 + signal */
	char *out; /* all of stdout, as of the last wait */
	char *err;
	size_t out_bytes;
	size_t seen_bytes; /* of out, by test_wait_json() */
	int out_fd;
	int err_fd;
};

typedef bool test_condition(const json_t *line, void *arg);

/* Runs a command to its end. Gives its status, or a negative errno. */
int test_run(struct test_process *process, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* The same, for a command whose output matters only if it fails. */
int test_shell(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Starts one simple command in the background; process->pid is its own. */
int test_start(struct test_process *process, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/*
 * Gives the next line of output that meets @condition (NULL: any), for the
 * caller to json_decref(). Gives NULL if the output ends, a line is not JSON or
 * the deadline passes. Also works on the output of test_run().
 */
json_t *test_wait_json(struct test_process *process, test_condition *condition,
		       void *arg);

/* Waits for @text to appear on stdout or stderr. */
bool test_wait_text(struct test_process *process, const char *text);

/* These give the status, or -ETIMEDOUT after killing the process. */
int test_wait(struct test_process *process);
int test_stop(struct test_process *process, int signal);

/* Kills the process if it still runs, and frees its output. */
void test_process_free(struct test_process *process);

#endif /* TEST_PROCESS_H */
