/* SPDX-License-Identifier: GPL-2.0 */
/* Another program on veth1's ingress, which dsw must leave undisturbed. */
#ifndef TEST_BYSTANDER_H
#define TEST_BYSTANDER_H

#include <stdbool.h>
#include <stdint.h>

bool test_has_tcx(void);

/* Attaches at XDP, or at tc through tcx if there is one. Gives 0 or -1. */
int test_bystander_attach(bool xdp);
/* How many packets it has seen, or -1. */
int64_t test_bystander_seen(void);

/* How many packet sockets, XDP and tcx programs the veth pair has. */
int test_count_attachments(void);
/* Waits for that number, as the kernel releases attachments lazily. */
bool test_wait_attachments(int count);

#endif /* TEST_BYSTANDER_H */
