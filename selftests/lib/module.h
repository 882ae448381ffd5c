/* SPDX-License-Identifier: GPL-2.0 */
/* For tests that talk to the module, in guests, or load sites themselves. */
#ifndef TEST_MODULE_H
#define TEST_MODULE_H

#include <stdbool.h>

#include "common/clock.h"
#include "fake_sites.h"
#include "process.h"

struct dsw_sites;

/* Gives whether @condition came true before the deadline. */
#define eventually(condition)                                               \
	({                                                                  \
		u64 end_ = dsw_clock_ns() + TEST_DEADLINE_S * NSEC_PER_SEC; \
		bool met_;                                                  \
		while (!(met_ = (condition)) && dsw_clock_ns() < end_)      \
			usleep(2000);                                       \
		met_;                                                       \
	})

/* These give 0 or a negative errno, and start no process. */
int test_insmod(void);
int test_rmmod(void);
int test_write_file(const char *path, const char *text);

bool test_on_debug_kernel(void);
/* The calls that test_sites_load() counts. */
void test_make_calls(u32 count);
/* The exit status of a child, or 128 + its signal. */
int test_reap(pid_t pid);

u32 test_prog_id(int fd);
bool test_prog_exists(u32 id);

/* The sites that a command line asks for, for the monitor "real". */
int test_sites_attach(struct dsw_sites *sites, char **argv, pid_t child);
/* Those for this process's test_make_calls(); @window is as --window. */
int test_sites_load(struct dsw_sites *sites, const char *window,
		    const char *tick);

#endif /* TEST_MODULE_H */
