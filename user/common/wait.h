/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DSW_WAIT_H
#define DSW_WAIT_H

#include <dsw/port.h>
#include <poll.h>

/*
 * poll() until @until_ns of dsw_clock_ns(); U64_MAX is never. A signal ends the
 * wait and is no failure.
 */
int dsw_poll_until(struct pollfd *fds, nfds_t nr_fds, u64 until_ns);

#endif /* DSW_WAIT_H */
