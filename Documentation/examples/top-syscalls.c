// SPDX-License-Identifier: GPL-2.0
/*
 * Prints a monitor's frequent syscalls, by number, and its median size:
 *
 *   cc -o top-syscalls top-syscalls.c
 *   sudo dswctl start calls syscalls
 *   sudo ./top-syscalls calls
 */
#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>

#include <dsw.h>

#define ROWS 10

static int open_monitor(const char *name)
{
	struct dsw_info info = {};
	int fd = open(DSW_DEVICE, O_RDONLY | O_CLOEXEC);

	if (fd < 0)
		err(1, "open %s", DSW_DEVICE);
	snprintf(info.name, sizeof(info.name), "%s", name);
	if (ioctl(fd, DSW_IOC_OPEN, &info))
		err(1, "open monitor %s", name);
	if (info.source.fields[0] != DSW_FIELD_SYSCALL)
		errx(1, "monitor %s does not count by syscall", name);
	return fd;
}

int main(int argc, char **argv)
{
	struct dsw_item items[ROWS] = {};
	struct dsw_quantile median = { .phi_ppb = DSW_PPB / 2 };
	struct dsw_query query = {
		.items = { .address = (uintptr_t)items, .capacity = ROWS },
		.quantiles = { .address = (uintptr_t)&median, .capacity = 1 },
	};
	struct pollfd monitor = { .events = POLLIN };

	if (argc != 2)
		errx(2, "usage: top-syscalls MONITOR");
	monitor.fd = open_monitor(argv[1]);

	/* Sleep until there is a snapshot; one call then reads all of it. */
	if (poll(&monitor, 1, -1) < 0)
		err(1, "poll");
	if (ioctl(monitor.fd, DSW_IOC_QUERY, &query))
		err(1, "query monitor %s", argv[1]);

	if (query.summary.reasons)
		printf("not guaranteed: reasons %#x\n", query.summary.reasons);
	for (__u32 i = 0; i < query.summary.nr_items && i < ROWS; i++) {
		struct dsw_key_call call;

		memcpy(&call, items[i].key, sizeof(call));
		if (items[i].flags & DSW_ITEM_FREQUENT)
			printf("syscall %d: %llu to %llu calls\n", call.syscall,
			       items[i].count.low, items[i].count.high);
	}
	printf("median: %llu to %llu\n", median.low, median.high);
	return 0;
}
