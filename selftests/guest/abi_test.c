// SPDX-License-Identifier: GPL-2.0
/* Every ioctl gives what Documentation/abi.rst says, and nothing else. */
#include <bpf/bpf.h>
#include <sched.h>
#include <sys/epoll.h>
#include <sys/socket.h>

#include "module_fixture.h"

#define POISON 0xa5
#define KERNEL_ADDRESS 0xffffffff81000000
#define EXPECT_BYTES(expected, seen) \
	EXPECT_EQ(0, memcmp(&(expected), &(seen), sizeof(seen)))

/* Those that take a struct. */
static const unsigned long commands[] = {
	DSW_IOC_VERSION, DSW_IOC_START, DSW_IOC_STOP,  DSW_IOC_LIST,
	DSW_IOC_OPEN,	 DSW_IOC_QUERY, DSW_IOC_COUNT, DSW_IOC_COLUMNS,
};

/* Gives a stepped monitor that holds the sample. */
static int start_sample(struct fake_sites *fake)
{
	int fd = start_monitor(&fake->start);

	fake_send_sample(&fake->ring);
	return call(fd, DSW_IOC_STEP, NULL) ?: fd;
}

/* A copy of @data, between pages that cannot be touched. */
static char *guarded(const void *data, size_t size, int protection)
{
	size_t page = getpagesize();
	char *base = mmap(NULL, 3 * page, PROT_NONE,
			  MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	mprotect(base + page, page, PROT_READ | PROT_WRITE);
	memcpy(base + 2 * page - size, data, size);
	mprotect(base + page, page, protection);
	return base + 2 * page - size;
}

TEST_F(module, unknown_commands_sizes_and_directions)
{
	int fd = start_sample(&self->fake);
	char buffer[1024] = {};

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		EXPECT_EQ(-ENOTTY, call(fd, commands[i] + (8 << _IOC_SIZESHIFT),
					buffer));
		EXPECT_EQ(-ENOTTY, call(fd, commands[i] - (8 << _IOC_SIZESHIFT),
					buffer));
		EXPECT_EQ(-ENOTTY, call(fd, commands[i] ^ IOC_IN, buffer));
		EXPECT_EQ(-ENOTTY, call(fd, commands[i] + (1 << _IOC_TYPESHIFT),
					buffer));
	}
	EXPECT_EQ(-ENOTTY, call(fd, _IO(DSW_IOC_MAGIC, 11), buffer));
	EXPECT_EQ(-ENOTTY, call(fd, TCGETS, buffer));
	EXPECT_EQ(-EINVAL, or_errno(write(open(DSW_DEVICE, O_WRONLY), "x", 1)));
}

TEST_F(module, bad_pointers_to_the_argument)
{
	int fd = start_sample(&self->fake);
	char zeros[16] = {};

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		EXPECT_EQ(-EFAULT, call(fd, commands[i], NULL));
		EXPECT_EQ(-EFAULT,
			  call(fd, commands[i], (void *)KERNEL_ADDRESS));
		EXPECT_EQ(-EFAULT, call(fd, commands[i],
					guarded(zeros, sizeof(zeros),
						PROT_READ | PROT_WRITE)));
	}
	EXPECT_EQ(-EFAULT, or_errno(syscall(SYS_read, fd, NULL, 100)));
}

TEST_F(module, a_result_that_cannot_be_written_changes_nothing)
{
	const struct dsw_start *start = &self->fake.start;
	char *readonly = guarded(start, sizeof(*start), PROT_READ);
	char zeros[512] = {}, *blank = guarded(zeros, sizeof(zeros), PROT_READ);
	int fd;

	EXPECT_EQ(-EFAULT, call(self->device, DSW_IOC_START, readonly));
	EXPECT_EQ(0, count_monitors(self->device));
	fd = start_sample(&self->fake);
	EXPECT_EQ(-EFAULT, call(self->device, DSW_IOC_OPEN, readonly));
	EXPECT_EQ(-ENOTCONN, call(self->device, DSW_IOC_STEP, NULL));
	EXPECT_EQ(-EFAULT, call(fd, DSW_IOC_VERSION, blank));
	EXPECT_EQ(-EFAULT, call(fd, DSW_IOC_LIST, blank));
	EXPECT_EQ(-EFAULT, call(fd, DSW_IOC_QUERY, blank));
	EXPECT_EQ(-EFAULT, call(fd, DSW_IOC_COUNT, blank));
}

TEST_F(module, start_checks_every_field)
{
	EXPECT_START(0, );
	EXPECT_START(-EPROTO, start.abi = 2);
	EXPECT_START(-EINVAL, memset(start.info.name, 0, DSW_NAME_SIZE));
	EXPECT_START(-EINVAL, memset(start.info.name, 'a', DSW_NAME_SIZE));
	EXPECT_START(0, memset(start.info.name, 'a', DSW_NAME_SIZE - 1));
	EXPECT_START(-EINVAL, start.info.name[1] = '/');
	EXPECT_START(-EINVAL, start.info.name[1] = (char)0xe9);
	EXPECT_START(-EINVAL, start.info.name[31] = 'a');
	EXPECT_START(-EINVAL, start.info.flags |= 4);
	EXPECT_START(-EINVAL, start.info.nr_lasting_progs = 1);
	EXPECT_START(-EINVAL, start.info.started_ns = 1);
	EXPECT_START(-EINVAL, start.info.root_bytes = 1);

	EXPECT_START(-EINVAL, start.info.params.tick_ns = 0);
	EXPECT_START(-EINVAL, start.info.params.phi_ppb--);
	EXPECT_START(-EINVAL, start.info.params.phi_ppb = DSW_PPB + 1);
	EXPECT_START(-EINVAL, start.info.params.flags = 4);
	EXPECT_START(-EINVAL, start.info.params.protocol = 4);
	EXPECT_START(-EINVAL, start.info.params.key_words = 0);
	EXPECT_START(-EINVAL, start.info.params.key_words = 9);
	EXPECT_START(-EINVAL, start.info.params.label_words = 8);
	EXPECT_START(-EINVAL, start.info.params.label_words = 255);
	EXPECT_START(-EINVAL, start.info.params.prefix_word = 1);
	EXPECT_START(-EINVAL, start.info.params.nr_active_sites = 3);
	EXPECT_START(-EINVAL, start.info.params.nr_workers = 129);
	EXPECT_START(-EINVAL, start.info.params.reserved[2] = 1);

	EXPECT_START(-EINVAL, start.info.source.kind = 3);
	EXPECT_START(-EINVAL, start.info.source.value_unit = 5);
	EXPECT_START(-EINVAL, start.info.source.weight_unit = 5);
	EXPECT_START(-EINVAL, start.info.source.hook = 4);
	EXPECT_START(-EINVAL, start.info.source.src_prefix[0] = 33);
	EXPECT_START(-EINVAL, start.info.source.dst_prefix[1] = 129);
	EXPECT_START(-EINVAL, start.info.source.fields[7] = 20);
	EXPECT_START(-EINVAL, start.info.source.direction = 4);
	EXPECT_START(-EINVAL, start.info.source.nr_interfaces = 33);
	EXPECT_START(-EINVAL, memset(start.info.source.description, 'a', 256));
	EXPECT_START(-EINVAL, start.info.source.sums = 128);
	EXPECT_START(-EINVAL, start.info.source.nr_quantiles = 8);
	EXPECT_START(-EINVAL, start.info.source.quantiles_ppb[6] = 1);
	EXPECT_START(-EINVAL, start.held_fds.reserved = 1);
	EXPECT_START(-EINVAL, start.event_prog_fds.reserved = 1);
}

TEST_F(module, start_checks_the_ring)
{
	u64 readonly = (uintptr_t)guarded("", 0, PROT_READ) - getpagesize();

	EXPECT_START(-EINVAL, start.ring_bytes = 0);
	EXPECT_START(-EINVAL, start.ring_bytes = getpagesize() / 2);
	EXPECT_START(-EINVAL, start.ring_bytes = 3 * getpagesize());
	EXPECT_START(-EINVAL, start.consumer_address += 8);
	EXPECT_START(-EINVAL, start.producer_address += 8);
	EXPECT_START(-EFAULT, start.consumer_address = 0);
	EXPECT_START(-EFAULT, start.consumer_address = KERNEL_ADDRESS);
	EXPECT_START(-EFAULT, start.consumer_address = readonly);
	EXPECT_START(-EFAULT, start.producer_address = 0);
	EXPECT_START(-EFAULT, start.producer_address = -getpagesize());
	/* Its first page is there and its data is not. */
	EXPECT_START(-EFAULT, start.producer_address = readonly);
}

TEST_F(module, start_checks_the_kinds_of_descriptors)
{
	const struct bpf_insn nosy[] = {
		INSN(BPF_LDX | BPF_MEM | BPF_DW, 0, 1, 32, 0), INSN_RETURN(1)
	};
	int tick = self->fake.start.tick_prog_fd;
	int filter = load_returning(BPF_PROG_TYPE_SOCKET_FILTER, 0);
	int wrong[] = {
		self->device,
		open("dsw.ko", O_RDONLY),
		epoll_create1(0),
		socket(AF_UNIX, SOCK_DGRAM, 0),
		bpf_map_create(BPF_MAP_TYPE_ARRAY, NULL, 4, 4, 1, NULL),
	};
	s32 fds[2] = { socket(AF_PACKET, SOCK_RAW, 0),
		       bpf_raw_tracepoint_open("task_rename", tick) };
	s32 progs[2] = { tick, filter };

	EXPECT_START(0, start.held_fds = ARRAY_OF(fds));
	EXPECT_START(0, start.event_prog_fds = ARRAY_OF(progs));
	for (size_t i = 0; i < ARRAY_SIZE(wrong); i++) {
		fds[1] = progs[1] = wrong[i];
		EXPECT_START(-EINVAL, start.tick_prog_fd = wrong[i]);
		EXPECT_START(-EINVAL, start.held_fds = ARRAY_OF(fds));
		EXPECT_START(-EINVAL, start.event_prog_fds = ARRAY_OF(progs));
	}
	EXPECT_START(-EINVAL, start.held_fds = ARRAY_OF(progs));
	EXPECT_START(-EINVAL, start.tick_prog_fd = filter);
	EXPECT_START(-EINVAL, start.tick_prog_fd =
				      load_insns(BPF_PROG_TYPE_RAW_TRACEPOINT,
						 nosy, ARRAY_SIZE(nosy)));

	fds[1] = progs[1] = 999;
	EXPECT_START(-EBADF, start.tick_prog_fd = -1);
	EXPECT_START(-EBADF, start.held_fds = ARRAY_OF(fds));
	EXPECT_START(-EBADF, start.event_prog_fds = ARRAY_OF(progs));
	EXPECT_START(-EFAULT, start.held_fds.capacity = 1);
	EXPECT_START(-EFAULT, start.event_prog_fds.capacity = 1);

	/* No refusal has kept a reference. */
	tick = test_prog_id(filter);
	close(filter);
	EXPECT_TRUE(eventually(!test_prog_exists(tick)));
}

TEST_F(module, names_and_bindings)
{
	struct dsw_start start = self->fake.start;
	struct dsw_info info = start.info;
	struct dsw_query query = {};
	struct dsw_count count = {};
	int fd;

	EXPECT_EQ(-ENOTCONN, call(self->device, DSW_IOC_QUERY, &query));
	EXPECT_EQ(-ENOTCONN, call(self->device, DSW_IOC_COUNT, &count));
	EXPECT_EQ(-ENOTCONN, call(self->device, DSW_IOC_STEP, NULL));
	EXPECT_EQ(-ENOENT, open_monitor("fake"));
	EXPECT_EQ(-ENOENT, stop_monitor(self->device, "fake"));
	EXPECT_EQ(-EINVAL, open_monitor("a b"));
	EXPECT_EQ(-EINVAL, stop_monitor(self->device, ""));

	start.info.flags = 0;
	fd = start_monitor(&start);
	EXPECT_EQ(-EINVAL, call(fd, DSW_IOC_STEP, NULL));
	EXPECT_EQ(-EEXIST, start_monitor(&start));
	EXPECT_EQ(-EBUSY, call(fd, DSW_IOC_OPEN, &info));
	start.info.name[0] = 'c';
	EXPECT_EQ(-EBUSY, call(fd, DSW_IOC_START, &start));
	EXPECT_EQ(1, count_monitors(fd));
}

#define EXPECT_CALL(result, command, type, ...) \
	EXPECT_EQ(result,                       \
		  call(fd, DSW_IOC_##command, &(struct type){ __VA_ARGS__ }))

TEST_F(module, questions_are_checked)
{
	struct dsw_quantile high[1] = { { .phi_ppb = DSW_PPB + 1 } };
	struct dsw_quantile odd[1] = { { .reserved = 1 } };
	int fd = start_sample(&self->fake);

	EXPECT_CALL(0, QUERY, dsw_query, .phi_ppb = DSW_PPB);
	EXPECT_CALL(-EINVAL, QUERY, dsw_query, .phi_ppb = DSW_PPB + 1);
	EXPECT_CALL(-EINVAL, QUERY, dsw_query, .phi_ppb = 9999999);
	EXPECT_CALL(-EINVAL, QUERY, dsw_query, .flags = 1);
	EXPECT_CALL(-EINVAL, QUERY, dsw_query, .items.reserved = 1);
	EXPECT_CALL(-EINVAL, QUERY, dsw_query, .quantiles.reserved = 1);
	EXPECT_CALL(-EINVAL, QUERY, dsw_query, .bins.reserved = 1);
	EXPECT_CALL(-EINVAL, QUERY, dsw_query, .sites.reserved = 1);
	EXPECT_CALL(-EINVAL, QUERY, dsw_query, .quantiles = ARRAY_OF(high));
	EXPECT_CALL(-EINVAL, QUERY, dsw_query, .quantiles = ARRAY_OF(odd));
	EXPECT_CALL(-EFAULT, QUERY, dsw_query, .items.capacity = U32_MAX);
	EXPECT_CALL(-EFAULT, QUERY, dsw_query, .quantiles.capacity = 1024);
	EXPECT_CALL(-E2BIG, QUERY, dsw_query, .quantiles.capacity = 1025);
	EXPECT_CALL(-EFAULT, QUERY, dsw_query, .bins.capacity = U32_MAX);
	EXPECT_CALL(-EFAULT, QUERY, dsw_query, .sites = { KERNEL_ADDRESS, 1 });

	EXPECT_CALL(-EINVAL, COUNT, dsw_count, .phi_ppb = 1);
	EXPECT_CALL(-EINVAL, COUNT, dsw_count, .flags = 1);
	EXPECT_CALL(-EINVAL, COUNT, dsw_count, .item.reserved = 1);
	EXPECT_CALL(-EINVAL, LIST, dsw_list, .reserved = 1);
	EXPECT_CALL(-EINVAL, LIST, dsw_list, .infos.reserved = 1);
	EXPECT_CALL(-EFAULT, LIST, dsw_list, .infos.capacity = U32_MAX);
}

/* The guests poison the kernel's heap, so a byte of it would show. */
TEST_F(module, every_byte_of_an_answer_is_accounted_for)
{
	struct {
		struct dsw_item items[2];
		struct dsw_quantile quantiles[1];
		struct dsw_bin bins[3];
		struct dsw_site_info sites[3];
	} seen, want;
	struct dsw_query query = { 0,
				   0,
				   ARRAY_OF(seen.items),
				   ARRAY_OF(seen.quantiles),
				   ARRAY_OF(seen.bins),
				   ARRAY_OF(seen.sites) };
	struct dsw_summary summary = {
		.ticks = 1,
		.total = { 1000, 1000, 1000 },
		.values = { 1000, 1000, 1000 },
		.others_high = 4,
		.events_seen = 1000,
		.sent = { 3, 4, 72 },
		.nr_items = 1,
		.nr_bins = 2,
	};
	struct dsw_count count = { .item.key = { 7 } };
	int fd = start_sample(&self->fake);

	memset(&seen, POISON, sizeof(seen));
	memset(&query.summary, POISON, sizeof(query.summary));
	memset(&count.summary, POISON, sizeof(count.summary));
	seen.quantiles[0].phi_ppb = DSW_PPB;
	seen.quantiles[0].reserved = 0;
	want = seen;
	ASSERT_EQ(0, call(fd, DSW_IOC_QUERY, &query));
	ASSERT_EQ(0, call(fd, DSW_IOC_COUNT, &count));

	EXPECT_EQ(99, (seen.bins[0].mass + seen.bins[1].mass / 2) /
			      seen.bins[1].mass);
	want.items[0] = (struct dsw_item){ { 7 },
					   { 600, 596, 604 },
					   DSW_ITEM_FREQUENT };
	want.quantiles[0].low = want.quantiles[0].high = 9;
	want.bins[0] = (struct dsw_bin){ 0, 0, seen.bins[0].mass };
	want.bins[1] = (struct dsw_bin){ 9, 9, seen.bins[1].mass };
	want.sites[0] = (struct dsw_site_info){};
	want.sites[1] = (struct dsw_site_info){ 1000, 1000, 3, 1 };
	EXPECT_BYTES(want, seen);
	EXPECT_GE(dsw_clock_ns(), query.summary.end_ns);
	summary.end_ns = query.summary.end_ns;
	EXPECT_BYTES(summary, query.summary);
	EXPECT_BYTES(summary, count.summary);
	EXPECT_BYTES(want.items[0], count.item);
}

TEST_F(module, and_every_byte_of_a_description)
{
	const u32 features = DSW_FEATURE_FINE | DSW_FEATURE_KEYS;
	struct dsw_version version, release = { 1, features, DSW_VERSION };
	struct dsw_info want = self->fake.start.info, infos[2], untouched;
	struct dsw_list list = { .infos = ARRAY_OF(infos) };
	struct dsw_start start = self->fake.start;
	u64 before_ns = dsw_clock_ns();

	memset(&version, POISON, sizeof(version));
	memset(infos, POISON, sizeof(infos));
	untouched = infos[1];
	ASSERT_EQ(0, call(self->device, DSW_IOC_VERSION, &version));
	EXPECT_BYTES(release, version);

	ASSERT_EQ(0, call(self->device, DSW_IOC_START, &start));
	EXPECT_LE(before_ns, start.info.started_ns);
	EXPECT_GE(dsw_clock_ns(), start.info.started_ns);
	EXPECT_LT(0, start.info.root_bytes);
	want.started_ns = start.info.started_ns;
	want.root_bytes = start.info.root_bytes;
	EXPECT_BYTES(want, start.info);

	ASSERT_EQ(0, call(self->device, DSW_IOC_LIST, &list));
	EXPECT_BYTES(want, infos[0]);
	EXPECT_BYTES(untouched, infos[1]);
	memcpy(infos[1].name, want.name, sizeof(want.name));
	ASSERT_LE(0, call_anew(DSW_IOC_OPEN, &infos[1]));
	EXPECT_BYTES(want, infos[1]);
}

/* Eight fields can ask for more words than a key has. */
TEST_F(module, the_summary_is_plain_text_whatever_the_source)
{
	struct dsw_source *source = &self->fake.start.info.source;
	const u8 fields[] = { 3, 4, 5, 7, 8, 9, 11, 12 };
	char text[4096] = "";

	memcpy(source->fields, fields, sizeof(fields));
	strcpy(source->description, "a\033[2J\nb");
	ASSERT_LE(0, start_sample(&self->fake));
	ASSERT_LT(0, read(self->device, text, sizeof(text) - 1));
	EXPECT_NE(NULL, strstr(text, "fake: a\\x1b[2J\\x0ab\n"));
	EXPECT_NE(NULL, strstr(text, " 600 [596, 604] uid 0 cgroup 0 "));
}

TEST_F(module, an_inherited_descriptor_only_reads)
{
	int fd;

	self->fake.start.info.flags |= DSW_MONITOR_OWNED;
	fd = start_sample(&self->fake);
	self->fake.start.info.name[0] = 'c';
	for (int in_namespace = 0; in_namespace < 2; in_namespace++) {
		pid_t pid = fork();

		if (pid) {
			EXPECT_EQ(0, test_reap(pid));
			continue;
		}
		EXPECT_EQ(0, in_namespace ? unshare(CLONE_NEWUSER) :
					    setuid(65534));
		if (!in_namespace)
			EXPECT_EQ(-EACCES, open_device());
		EXPECT_EQ(-EPERM,
			  call(self->device, DSW_IOC_START, &self->fake.start));
		EXPECT_EQ(-EPERM, stop_monitor(fd, "fake"));
		EXPECT_EQ(-EPERM, call(fd, DSW_IOC_STEP, NULL));
		EXPECT_EQ(-EPERM, call(fd, DSW_IOC_CUT, NULL));
		EXPECT_EQ(1000, summary_of(fd).total.estimate);
		_exit(!_metadata->passed);
	}
	EXPECT_EQ(1, count_monitors(fd));
	EXPECT_EQ(1, summary_of(fd).ticks);
}

TEST_F(module, times_are_on_the_callers_clock)
{
	const u64 offset_ns = 1000000 * NSEC_PER_SEC;
	struct dsw_info infos[1], info = { .name = "fake" };
	struct dsw_list list = { .infos = ARRAY_OF(infos) };
	int fd = start_sample(&self->fake);
	u64 started_ns = summary_of(fd).end_ns;
	struct dsw_count count = {};

	ASSERT_EQ(0, unshare(CLONE_NEWTIME));
	ASSERT_EQ(0, test_write_file("/proc/self/timens_offsets",
				     "boottime 1000000 0"));
	ASSERT_EQ(0,
		  setns(open("/proc/self/ns/time_for_children", O_RDONLY), 0));
	ASSERT_EQ(0, call(fd, DSW_IOC_LIST, &list));
	ASSERT_EQ(0, call(fd, DSW_IOC_COUNT, &count));
	ASSERT_EQ(0, call(self->device, DSW_IOC_OPEN, &info));
	EXPECT_EQ(started_ns + offset_ns, summary_of(fd).end_ns);
	EXPECT_EQ(started_ns + offset_ns, count.summary.end_ns);
	EXPECT_EQ(started_ns + offset_ns, infos[0].started_ns);
	EXPECT_EQ(started_ns + offset_ns, info.started_ns);
}

TEST_F(module, a_32_bit_client)
{
	EXPECT_EQ(0, test_shell("abi_client_32"));
}

TEST_HARNESS_MAIN
