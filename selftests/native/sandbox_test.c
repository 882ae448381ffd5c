// SPDX-License-Identifier: GPL-2.0
/* What other tests take for granted from the library. */
#include <sched.h>
#include <signal.h>

#include "test.h"

static bool is_two(const json_t *line, void *unused)
{
	return test_json_integer(line, "n") == 2;
}

TEST(run_captures_output_and_status)
{
	struct test_process shell;

	EXPECT_EQ(3, test_run(&shell, "echo %s; echo b >&2; exit 3", "a"));
	EXPECT_STREQ("a\n", shell.out);
	EXPECT_STREQ("b\n", shell.err);
	test_process_free(&shell);
}

TEST(background_lines_arrive_before_the_end)
{
	struct test_process feed;
	json_t *line;

	ASSERT_EQ(0, test_start(&feed, "sh -c '%s; exec sleep 600'",
				"printf \"{\\\"n\\\":%d}\\n\" 1 2"));
	line = test_wait_json(&feed, is_two, NULL);
	EXPECT_EQ(2, test_json_integer(line, "n"));
	EXPECT_EQ(128 + SIGINT, test_stop(&feed, SIGINT));
	json_decref(line);
	test_process_free(&feed);
}

TEST(veth_pair_is_up_without_addresses)
{
	struct test_process ip;

	ASSERT_EQ(0, test_enter_netns());
	EXPECT_EQ(0, test_run(&ip, "ip -br address show type veth | xargs"));
	EXPECT_STREQ("veth1@veth0 UP veth0@veth1 UP\n", ip.out);
	test_process_free(&ip);
}

TEST(pinning_leaves_one_cpu)
{
	cpu_set_t cpus;

	ASSERT_EQ(0, test_pin_cpu(1));
	ASSERT_EQ(0, sched_getaffinity(0, sizeof(cpus), &cpus));
	EXPECT_EQ(1, CPU_COUNT(&cpus));
}

TEST(temp_dir_is_writable)
{
	const char *dir = test_temp_dir();

	ASSERT_NE(NULL, dir);
	EXPECT_EQ(0, test_shell("touch %s/file", dir));
}

TEST_HARNESS_MAIN
