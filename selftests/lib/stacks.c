// SPDX-License-Identifier: GPL-2.0
#include "stacks.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <ifaddrs.h>
#include <linux/if_link.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "bystander.h"
#include "frames.h"

#define FIRST_PORT 5000
#define PAYLOAD_BYTES 32
#define FRAME_BYTES (14 + 20 + 8 + PAYLOAD_BYTES)
#define POLL_US 10000
#define POLLS (TEST_DEADLINE_S * (1000000 / POLL_US))

#define QUIET "echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6"
#define BRIDGE "ip link add $T type bridge mcast_snooping 0; "
#define VLAN_ON(lower) "ip link add link " lower " name $T type vlan id 5; "
#define MIRRED(device, way, action)                                     \
	"tc qdisc add dev " device " clsact; tc filter add dev " device \
	" " way " u32 match u32 0 0 action mirred egress " action " dev $S; "
#define IFB "ip link add $S up type ifb; "
#define SPARE_WIRE                                                 \
	"ip link add $S up type veth peer name far$S netns $FAR; " \
	"nsenter --net=$FAR ip link set far$S up; "
/* As a container has it: the wire is a macvlan on a device outside. */
#define CONTAINED                                                 \
	"ip link set $W netns $FAR; nsenter --net=$FAR sh -ec \"" \
	"ip link set $W name low$W up; "                          \
	"ip link add link low$W name $W netns $HERE type macvlan\"; "

struct test_stack_kind {
	const char *name;
	/* Given the wire $W, makes the top $T, if any. $S is a spare name. */
	const char *script;
	const char *to; /* in place of the neighbour */
	unsigned int extra_bytes; /* on the wire */
	bool tagged;
	bool tunnel; /* these only send */
	bool spare_wire;
};

static const struct test_stack_kind kinds[] = {
	{ "plain", "" },
	{ "broadcast", "", .to = "255.255.255.255" },
	/* Every host is in this group, and never reports it. */
	{ "multicast", "", .to = "224.0.0.1" },
	{ "bridge", BRIDGE "ip link set $W master $T; " },
	{ "bridge-broadcast", BRIDGE "ip link set $W master $T; ",
	  .to = "255.255.255.255" },
	{ "bond", "ip link add $T type bond; ip link set $W master $T; " },
	{ "vlan", VLAN_ON("$W"), .extra_bytes = 4, .tagged = true },
	{ "macvlan", "ip link add link $W name $T type macvlan mode bridge; " },
	{ "ipvlan", "ip link add link $W name $T type ipvlan mode l2; " },
	{ "vrf",
	  "ip link add $S up type vrf table 7; ip link set $W master $S; " },
	{ "bond-bridge-vlan",
	  "ip link add $S up type bond; ip link set $W master $S; "
	  "ip link add b$S up type bridge mcast_snooping 0; "
	  "ip link set $S master b$S; " VLAN_ON("b$S"),
	  .extra_bytes = 4, .tagged = true },
	{ "contained", CONTAINED },
	{ "contained-broadcast", CONTAINED, .to = "255.255.255.255" },
	{ "ifb-out", IFB MIRRED("$W", "egress", "redirect") },
	{ "ifb-in", IFB MIRRED("$W", "ingress", "redirect") },
	{ "bridge-ifb", BRIDGE
	  "ip link set $W master $T; " IFB MIRRED("$T", "egress", "redirect") },
	{ "mirror", SPARE_WIRE MIRRED("$W", "egress", "mirror"),
	  .spare_wire = true },
	{ "redirect", SPARE_WIRE MIRRED("$W", "egress", "redirect"),
	  .spare_wire = true },
	{ "vxlan",
	  "ip address add 10.$N.1.1/24 dev $W; "
	  "ip neighbor add 10.$N.1.2 lladdr 02:00:00:00:00:02 dev $W; "
	  "ip link add $T type vxlan id 6 remote 10.$N.1.2 dev $W dstport 4789; ",
	  .extra_bytes = 50, .tunnel = true },
};

struct counters {
	uint64_t in;
	uint64_t out;
};

static int fail(const char *what, const char *where)
{
	fprintf(stderr, "# cannot %s %s (last error: %m)\n", what, where);
	return -1;
}

bool test_has_devices(const char *list)
{
	struct test_process probe;
	int status = test_run(
		&probe,
		"unshare --net sh -ec 'ip link add low type veth; for kind in %s; do case $kind in "
		"vlan) set -- link low type vlan id 1;; *vlan) set -- link low type $kind;; "
		"vrf) set -- type vrf table 1;; vxlan) set -- type vxlan id 1 dstport 1;; "
		"*) set -- type $kind;; esac; ip link add name probe $*; ip link delete probe; done'",
		list);

	test_process_free(&probe);
	return !status;
}

/* Until it runs, a device drops what it is given. */
static int wait_until_running(int fd, const char *name)
{
	struct ifreq request = {};

	snprintf(request.ifr_name, IFNAMSIZ, "%s", name);
	for (int i = 0; i < POLLS && !ioctl(fd, SIOCGIFFLAGS, &request); i++) {
		if (request.ifr_flags & IFF_RUNNING)
			return 0;
		usleep(POLL_US);
	}
	return fail("bring up", name);
}

static int open_far_end(struct test_stack *stack, int here, int far)
{
	struct sockaddr_ll address = { .sll_family = AF_PACKET };
	char name[32];

	snprintf(name, sizeof(name), "far%s", stack->wire);
	if (setns(far, CLONE_NEWNET))
		return fail("reach", name);
	address.sll_ifindex = (int)if_nametoindex(name);
	stack->far_fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);
	if (setns(here, CLONE_NEWNET) ||
	    bind(stack->far_fd, (struct sockaddr *)&address, sizeof(address)))
		return fail("open", name);
	return wait_until_running(stack->far_fd, name);
}

static int open_top(struct test_stack *stack, unsigned int n)
{
	struct sockaddr_in address = { .sin_family = AF_INET,
				       .sin_port = htons(FIRST_PORT + n) };
	struct timeval deadline = { .tv_sec = TEST_DEADLINE_S };
	int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0), on = 1;

	stack->udp_fd = fd;
	if (setsockopt(fd, SOL_SOCKET, SO_BINDTODEVICE, stack->top,
		       strlen(stack->top)) ||
	    setsockopt(fd, SOL_SOCKET, SO_BROADCAST, &on, sizeof(on)) ||
	    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &deadline,
		       sizeof(deadline)) ||
	    bind(fd, (struct sockaddr *)&address, sizeof(address)))
		return fail("open a socket on", stack->top);
	return wait_until_running(fd, stack->wire) ?:
		       wait_until_running(fd, stack->top);
}

static int build(struct test_stack *stack, unsigned int n, int here, int far)
{
	const char *script = stack->kind->script;

	snprintf(stack->wire, sizeof(stack->wire), "w%u", n);
	snprintf(stack->top, sizeof(stack->top), "%c%u",
		 strstr(script, "$T") ? 't' : 'w', n);
	snprintf(stack->port, sizeof(stack->port), "%u", FIRST_PORT + n);
	if (test_shell(
		    "set -e; N=%u W=%s T=%s S=s%u HERE=/proc/%d/fd/%d FAR=/proc/%d/fd/%d; "
		    "ip link add $W type veth peer name far$W netns $FAR; "
		    "nsenter --net=$FAR ip link set far$W up; %s"
		    "printf '%%s\\n' \"link set $W up\" \"link set $T up\" "
		    "\"address add 10.$N.0.1/24 dev $T\" "
		    "\"neighbor add 10.$N.0.2 lladdr 02:00:00:00:00:02 dev $T\" | ip -batch -",
		    n, stack->wire, stack->top, n, getpid(), here, getpid(),
		    far, script))
		return fail("build", stack->kind->name);
	return 0;
}

static int enter_quiet_namespace(void)
{
	if (unshare(CLONE_NEWNET) || test_shell(QUIET "; ip link set lo up"))
		return -1;
	return open("/proc/thread-self/ns/net", O_RDONLY | O_CLOEXEC);
}

static const struct test_stack_kind *find_kind(const char *name, size_t length)
{
	for (size_t i = 0; i < sizeof(kinds) / sizeof(*kinds); i++)
		if (strlen(kinds[i].name) == length &&
		    !strncmp(kinds[i].name, name, length))
			return &kinds[i];
	return NULL;
}

int test_stacks_build(struct test_stacks *stacks, const char *names,
		      unsigned int packets)
{
	int far = enter_quiet_namespace(), here = enter_quiet_namespace();
	char *wires = stacks->wires;

	*stacks = (struct test_stacks){ .packets = packets };
	if (far < 0 || here < 0)
		return fail("make", "namespaces");
	for (unsigned int n = 0; *names; n++) {
		size_t length = strcspn(names, " ");
		struct test_stack *stack = &stacks->list[n];

		if (n == TEST_STACKS_MAX || !find_kind(names, length))
			return fail("build", names);
		stack->kind = find_kind(names, length);
		if (build(stack, n, here, far))
			return -1;
		wires += sprintf(wires, "%s%s", n ? "," : "", stack->wire);
		if (stack->kind->spare_wire)
			wires += sprintf(wires, ",s%u", n);
		names += length + !!names[length];
		stacks->count++;
	}
	for (unsigned int n = 0; n < stacks->count; n++)
		if (open_far_end(&stacks->list[n], here, far) ||
		    open_top(&stacks->list[n], n))
			return -1;
	return 0;
}

/* Adds up the stack's devices whose names start with one of @letters. */
static struct counters read_counters(const struct test_stack *stack,
				     const char *letters)
{
	struct counters sum = {};
	struct ifaddrs *list;

	if (getifaddrs(&list))
		abort();
	for (struct ifaddrs *link = list; link; link = link->ifa_next) {
		const struct rtnl_link_stats *stats = link->ifa_data;

		if (stats && strchr(letters, link->ifa_name[0]) &&
		    !strcmp(link->ifa_name + 1, stack->wire + 1)) {
			sum.in += stats->rx_packets;
			sum.out += stats->tx_packets;
		}
	}
	freeifaddrs(list);
	return sum;
}

/* A datagram from the neighbour to the top device's address. */
static size_t make_frame(const struct test_stack *stack, unsigned int n,
			 uint8_t *frame)
{
	struct ifreq request = {};
	uint32_t sum = 0;
	uint8_t *ip;
	char hex[256];
	size_t size;

	snprintf(hex, sizeof(hex),
		 "000000000000 020000000002 %s 0800 4500003c 00000000 40110000"
		 "0a%02x0002 0a%02x0001 %04x %04x 0028 0000 %064d",
		 stack->kind->tagged ? "8100 0005" : "", n, n, FIRST_PORT + n,
		 FIRST_PORT + n, 0);
	size = test_unhex(hex, frame);
	ip = frame + size - (FRAME_BYTES - 14);
	for (int i = 0; i < 20; i += 2)
		sum += ip[i] << 8 | ip[i + 1];
	sum = ~(sum % 0xffff);
	ip[10] = sum >> 8;
	ip[11] = sum;
	memcpy(request.ifr_name, stack->top, IFNAMSIZ);
	if (ioctl(stack->udp_fd, SIOCGIFHWADDR, &request))
		return 0;
	memcpy(frame, request.ifr_hwaddr.sa_data, 6);
	return size;
}

/* Receiving proves that a packet went up the stack, or was looped back. */
static int exchange(const struct test_stack *stack, unsigned int n,
		    unsigned int packets)
{
	struct sockaddr_in to = { .sin_family = AF_INET,
				  .sin_port = htons(FIRST_PORT + n),
				  .sin_addr = { htonl(0x0a000002 | n << 16) } };
	uint8_t frame[TEST_FRAME_MAX], payload[PAYLOAD_BYTES] = {};
	size_t size = make_frame(stack, n, frame);
	int fd = stack->udp_fd;

	if (stack->kind->to)
		inet_pton(AF_INET, stack->kind->to, &to.sin_addr);
	while (packets--) {
		if (sendto(fd, payload, PAYLOAD_BYTES, 0,
			   (struct sockaddr *)&to, sizeof(to)) < 0 ||
		    (stack->kind->to && recv(fd, payload, 1, 0) < 0))
			return fail("send through", stack->kind->name);
		if (!stack->kind->tunnel &&
		    (write(stack->far_fd, frame, size) < 0 ||
		     recv(fd, payload, 1, 0) < 0))
			return fail("receive through", stack->kind->name);
	}
	return 0;
}

static void tally_gain(struct test_tally *tally, const char *key, uint64_t size,
		       unsigned int counting, struct counters before,
		       struct counters after)
{
	uint64_t gain = 0;

	if (counting & TEST_WIRES_IN)
		gain += after.in - before.in;
	if (counting & TEST_WIRES_OUT)
		gain += after.out - before.out;
	if (gain)
		test_tally_add(tally, key, size, gain);
}

static int send_through(const struct test_stack *stack, unsigned int n,
			unsigned int packets, unsigned int counting,
			struct test_tally *tally)
{
	const struct test_stack_kind *kind = stack->kind;
	const char *wires = kind->spare_wire ? "ws" : "w";
	struct counters before = read_counters(stack, wires), after;
	struct counters top = read_counters(stack, "t");
	int polls = 0;

	if (exchange(stack, n, packets))
		return -1;
	/* An ifb sends later. */
	while ((after = read_counters(stack, wires)).out <
	       before.out + packets) {
		if (++polls == POLLS)
			return fail("get all packets out of", kind->name);
		usleep(POLL_US);
	}
	tally_gain(tally, kind->tunnel ? "4789" : stack->port,
		   FRAME_BYTES + kind->extra_bytes, counting, before, after);
	if (counting & TEST_TOPS || (counting & TEST_TUNNELS && kind->tunnel))
		tally_gain(tally, stack->port, FRAME_BYTES, counting, top,
			   read_counters(stack, "t"));
	return 0;
}

int test_stacks_send(const struct test_stacks *stacks, unsigned int counting,
		     struct test_tally *tally)
{
	for (unsigned int n = 0; n < stacks->count; n++)
		if (send_through(&stacks->list[n], n, stacks->packets, counting,
				 tally))
			return -1;
	return 0;
}

int test_stacks_send_home(const struct test_stacks *stacks,
			  struct test_tally *tally)
{
	struct sockaddr_in to = { .sin_family = AF_INET,
				  .sin_port = htons(FIRST_PORT),
				  .sin_addr = { htonl(0x0a000001) } };
	const struct test_stack *stack = stacks->list;
	uint8_t payload[PAYLOAD_BYTES] = {};

	for (unsigned int i = 0; i < stacks->packets; i++)
		if (sendto(stack->udp_fd, payload, PAYLOAD_BYTES, 0,
			   (struct sockaddr *)&to, sizeof(to)) < 0 ||
		    recv(stack->udp_fd, payload, 1, 0) < 0)
			return fail("send home through", stack->kind->name);
	test_tally_add(tally, stack->port, FRAME_BYTES, stacks->packets);
	return 0;
}

/* A monitor that @stays is one of dswctl start. */
static int check(const struct test_stacks *stacks, bool kernel, bool stays,
		 unsigned int counting, const char *options)
{
	struct test_process viewer = {};
	struct test_tally tally = {};
	int violations = 1, err;

	if (stays)
		err = test_shell("dswctl start stacks packets -k dport " TEST_MONITOR_OPTIONS " %s", options) ?:
			      test_start(
				      &viewer,
				      "dswtop --monitor stacks " TEST_VIEWER_OPTIONS);
	else
		err = test_watch_packets(&viewer, "--root %s -k dport %s",
					 kernel ? "kernel" : "user", options);
	if (!err && !test_stacks_send(stacks, counting, &tally))
		violations = test_expect_tally(&viewer, &tally);
	test_process_free(&viewer);
	if (stays && test_shell("dswctl stop stacks"))
		violations++;
	if (violations)
		fprintf(stderr, "# that was with options '%s'\n", options);
	return violations;
}

int test_stacks_check(const struct test_stacks *stacks, bool kernel,
		      unsigned int counting, const char *options)
{
	return check(stacks, kernel, kernel, counting, options);
}

int test_stacks_check_hooks(const struct test_stacks *stacks, bool kernel)
{
	static const struct {
		const char *options;
		bool named;
		unsigned int counting;
		bool crowded; /* more hooks than the 32 of dswctl start */
	} ways[] = {
		{ "", false, TEST_WIRES | TEST_TUNNELS },
		{ "--hook tc", false, TEST_WIRES | TEST_TUNNELS, true },
		{ "--hook tc", true, TEST_WIRES },
		{ "--hook socket", true, TEST_WIRES },
		{ "--hook xdp", true, TEST_WIRES_IN },
	};
	int violations = 0;

	for (size_t i = 0; i < sizeof(ways) / sizeof(*ways); i++) {
		char options[sizeof(stacks->wires) + 32];

		if (strstr(ways[i].options, "tc") && !test_has_tcx())
			continue;
		snprintf(options, sizeof(options), "%s%s%s", ways[i].options,
			 ways[i].named ? " -i " : "",
			 ways[i].named ? stacks->wires : "");
		violations += check(stacks, kernel, kernel && !ways[i].crowded,
				    ways[i].counting, options);
	}
	return violations;
}
