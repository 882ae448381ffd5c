/* SPDX-License-Identifier: GPL-2.0 */
/* Places for a test to work in. All give 0 or a negative errno unless noted. */
#ifndef TEST_SANDBOX_H
#define TEST_SANDBOX_H

/*
 * Moves this process into a new network namespace with lo and a veth pair:
 * veth0 (02:00:00:00:00:01) and veth1 (02:00:00:00:00:02). All are up; the
 * pair has no addresses and sends nothing by itself.
 */
int test_enter_netns(void);

/* Pins this thread to the @nth CPU (modulo their number) that it started with. */
int test_pin_cpu(unsigned int nth);

/*
 * Gives a new directory, or NULL. It is removed once this process and its
 * children have ended, however they end.
 */
const char *test_temp_dir(void);

/* Loads dsw.ko from the working directory, unless it is loaded. Guests only. */
int test_load_module(void);

#endif /* TEST_SANDBOX_H */
