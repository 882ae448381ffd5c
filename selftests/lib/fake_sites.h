/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A monitor that costs next to nothing to start: a fake ring, and a tick program
 * of two instructions. This needs only libc, so 32-bit clients have it too.
 * Functions give a negative errno on failure. Guests only.
 */
#ifndef TEST_FAKE_SITES_H
#define TEST_FAKE_SITES_H

#include <fcntl.h>
#include <linux/bpf.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>

#include "fake_ring.h"

#define INSN(code, dst, src, off, imm) \
	((struct bpf_insn){ code, dst, src, off, imm })
#define INSN_SET(dst, imm) INSN(BPF_ALU64 | BPF_MOV | BPF_K, dst, 0, 0, imm)
#define INSN_CALL(helper) INSN(BPF_JMP | BPF_CALL, 0, 0, 0, BPF_FUNC_##helper)
#define INSN_RETURN(value) \
	INSN_SET(0, value), INSN(BPF_JMP | BPF_EXIT, 0, 0, 0, 0)

#define ARRAY_OF(entries) \
	((struct dsw_array){ (uintptr_t)(entries), ARRAY_SIZE(entries), 0 })

struct fake_sites {
	struct dsw_start start;
	struct fake_ring ring;
};

static inline int or_errno(long result)
{
	return result < 0 ? -errno : result;
}

static inline int call(int fd, unsigned long command, const void *argument)
{
	return or_errno(ioctl(fd, command, argument));
}

static inline int load_insns(enum bpf_prog_type type,
			     const struct bpf_insn *insns, size_t count)
{
	union bpf_attr attr;

	memset(&attr, 0, sizeof(attr));
	attr.prog_type = type;
	attr.insns = (uintptr_t)insns;
	attr.insn_cnt = count;
	attr.license = (uintptr_t) "GPL";
	return or_errno(syscall(SYS_bpf, BPF_PROG_LOAD, &attr, sizeof(attr)));
}

static inline int load_returning(enum bpf_prog_type type, int value)
{
	const struct bpf_insn insns[] = { INSN_RETURN(value) };

	return load_insns(type, insns, ARRAY_SIZE(insns));
}

static inline void fake_new_ring(struct fake_sites *fake)
{
	if (fake->ring.consumer)
		fake_ring_unmap(&fake->ring);
	fake->ring = fake_ring_map();
	fake->start.consumer_address = (uintptr_t)fake->ring.consumer;
	fake->start.producer_address = (uintptr_t)fake->ring.producer;
}

/* Ready to be started as "fake", and to be stepped by hand. */
static inline int fake_init(struct fake_sites *fake)
{
	*fake = (struct fake_sites){ .start = {
					     .info.name = "fake",
					     .info.params = FAKE_PARAMS,
					     .info.source
						     .fields = { DSW_FIELD_SYSCALL },
					     .info.flags = DSW_MONITOR_MANUAL,
					     .abi = DSW_ABI_VERSION,
					     .tick_prog_fd = load_returning(
						     BPF_PROG_TYPE_RAW_TRACEPOINT,
						     DSW_TICK_DONE),
					     .ring_bytes = FAKE_RING_BYTES,
				     } };
	fake_new_ring(fake);
	return min_t(int, fake->start.tick_prog_fd, 0);
}

static inline int open_device(void)
{
	return or_errno(open(DSW_DEVICE, O_RDONLY | O_CLOEXEC));
}

/* Gives the new descriptor that @command was done on. */
static inline int call_anew(unsigned long command, void *argument)
{
	int fd = open_device(), err = fd < 0 ? fd : call(fd, command, argument);

	if (err && fd >= 0)
		close(fd);
	return err ?: fd;
}

static inline int start_monitor(const struct dsw_start *start)
{
	struct dsw_start copy = *start;

	return call_anew(DSW_IOC_START, &copy);
}

static inline int open_monitor(const char *name)
{
	struct dsw_info info = {};

	memcpy(info.name, name, strlen(name));
	return call_anew(DSW_IOC_OPEN, &info);
}

static inline int stop_monitor(int fd, const char *name)
{
	struct dsw_name argument = {};

	memcpy(argument.name, name, strlen(name));
	return call(fd, DSW_IOC_STOP, &argument);
}

static inline int count_monitors(int fd)
{
	struct dsw_list list = {};

	return call(fd, DSW_IOC_LIST, &list) ?: (int)list.nr_monitors;
}

/* A failure gives a summary of all ones. */
static inline struct dsw_summary summary_of(int fd)
{
	struct dsw_query query = {};

	if (call(fd, DSW_IOC_QUERY, &query))
		memset(&query.summary, 0xff, sizeof(query.summary));
	return query.summary;
}

#endif /* TEST_FAKE_SITES_H */
