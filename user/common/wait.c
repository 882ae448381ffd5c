// SPDX-License-Identifier: GPL-2.0
#include "common/wait.h"

#include "common/clock.h"
#include "common/error.h"

int dsw_poll_until(struct pollfd *fds, nfds_t nr_fds, u64 until_ns)
{
	u64 left_ns = until_ns - min_t(u64, until_ns, dsw_clock_ns());
	const struct timespec timeout = {
		.tv_sec = (time_t)(left_ns / NSEC_PER_SEC),
		.tv_nsec = (long)(left_ns % NSEC_PER_SEC),
	};

	if (ppoll(fds, nr_fds, until_ns == U64_MAX ? NULL : &timeout, NULL) >=
	    0)
		return 0;
	if (errno != EINTR)
		return dsw_error(-errno, "cannot wait for events: %m");
	/* Signals' descriptor, at least, is now readable. */
	for (nfds_t i = 0; i < nr_fds; i++)
		fds[i].revents = 0;
	poll(fds, nr_fds, 0);
	return 0;
}
