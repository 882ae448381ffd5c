// SPDX-License-Identifier: GPL-2.0
#include "bystander.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <net/if.h>
#include <stdio.h>
#include <unistd.h>

#include "process.h"

#define TCX_INGRESS ((enum bpf_attach_type)46)
#define TCX_EGRESS ((enum bpf_attach_type)47)

/* Each test is a process, whose end releases this. */
static struct bpf_object *object;

static int count_tcx(int index, enum bpf_attach_type type)
{
	LIBBPF_OPTS(bpf_prog_query_opts, query);

	return bpf_prog_query_opts(index, type, &query) ?: (int)query.prog_cnt;
}

bool test_has_tcx(void)
{
	return count_tcx(1, TCX_INGRESS) >= 0;
}

int test_bystander_attach(bool xdp)
{
	int index = (int)if_nametoindex("veth1");
	LIBBPF_OPTS(bpf_tc_hook, hook, .ifindex = index,
		    .attach_point = BPF_TC_INGRESS);
	LIBBPF_OPTS(bpf_tc_opts, filter);

	object = bpf_object__open("../native/bystander.bpf.o");
	if (!object || bpf_object__load(object))
		return -1;
	filter.prog_fd = bpf_program__fd(bpf_object__find_program_by_name(
		object, xdp ? "on_xdp" : "on_tc"));
	if (xdp)
		return bpf_xdp_attach(index, filter.prog_fd, 0, NULL) ? -1 : 0;
	if (test_has_tcx())
		return bpf_link_create(filter.prog_fd, index, TCX_INGRESS,
				       NULL) < 0 ?
			       -1 :
			       0;
	return bpf_tc_hook_create(&hook) || bpf_tc_attach(&hook, &filter) ? -1 :
									    0;
}

int64_t test_bystander_seen(void)
{
	int fd = bpf_object__find_map_fd_by_name(object, ".bss");
	uint32_t zero = 0;
	int64_t seen = 0;

	return bpf_map_lookup_elem(fd, &zero, &seen) ? -1 : seen;
}

static int count_on(const char *name)
{
	int index = (int)if_nametoindex(name), count = 0;
	uint32_t id = 0;

	if (index && test_has_tcx())
		count = count_tcx(index, TCX_INGRESS) +
			count_tcx(index, TCX_EGRESS);
	return count + (index && !bpf_xdp_query_id(index, 0, &id) && id);
}

int test_count_attachments(void)
{
	FILE *sockets = fopen("/proc/self/net/packet", "re");
	int count = -1; /* the heading */
	char line[256];

	if (!sockets)
		return -1;
	while (fgets(line, sizeof(line), sockets))
		count++;
	fclose(sockets);
	return count + count_on("veth0") + count_on("veth1");
}

bool test_wait_attachments(int count)
{
	for (int i = 0; i < TEST_DEADLINE_S * 50; i++) {
		if (test_count_attachments() == count)
			return true;
		usleep(20000);
	}
	return false;
}
