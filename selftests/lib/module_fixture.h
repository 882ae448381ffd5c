/* SPDX-License-Identifier: GPL-2.0 */
/* Each test gets the module afresh, and must leave it fit to be unloaded. */
#ifndef TEST_MODULE_FIXTURE_H
#define TEST_MODULE_FIXTURE_H

#include "module.h"
#include "test.h"

FIXTURE(module)
{
	struct fake_sites fake;
	int device; /* bound to nothing */
};

FIXTURE_SETUP(module)
{
	/* A test that died has left it loaded. */
	test_rmmod();
	ASSERT_EQ(0, test_insmod());
	ASSERT_EQ(0, fake_init(&self->fake));
	self->device = open_device();
	ASSERT_LE(0, self->device);
}

FIXTURE_TEARDOWN(module)
{
	closefrom(3);
	EXPECT_EQ(0, test_rmmod());
}

/* Expects @result from starting the fake monitor after the statement @change. */
#define EXPECT_START(result, change)                       \
	do {                                               \
		struct dsw_start start = self->fake.start; \
		change;                                    \
		EXPECT_EQ(result, try_start(&start));      \
	} while (0)

/* Gives 0 if the monitor starts, and stops it again. */
static inline int try_start(const struct dsw_start *start)
{
	int fd = start_monitor(start), err;

	if (fd < 0)
		return fd;
	err = stop_monitor(fd, start->info.name);
	close(fd);
	return err;
}

#endif /* TEST_MODULE_FIXTURE_H */
