/* SPDX-License-Identifier: GPL-2.0 */
/* Who a task is, as the loader sees it, and whether it is one of our tools. */
#ifndef DSW_SYSCALL_TASK_H
#define DSW_SYSCALL_TASK_H

#include "site/program.h"
#include "syscall/kernel.h"
#include "syscall/settings.h"

/* Above the kernel's deepest nesting; the verifier needs a bound. */
#define PID_LEVELS 64

/* Names as the little-endian words that hold them. */
#define NAME_PREFIX ('d' | 's' << 8 | 'w' << 16)
#define TOOL_NAME(a, b, c) \
	(NAME_PREFIX | (u64)(a) << 24 | (u64)(b) << 32 | (u64)(c) << 40)

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "names are words");

const volatile struct dsw_syscall_settings dsw_settings;

struct {
	__uint(type, BPF_MAP_TYPE_TASK_STORAGE);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__type(key, int);
	__type(value, struct dsw_task);
} dsw_tasks SEC(".maps");

struct directory {
	u64 inode;
	u64 device;
};

/*
 * The loader as the kernel knows it, which no user interface tells from inside
 * a pid namespace or on a stacked filesystem. Written before any hook runs.
 * Unless it is marked as used, newer clang splits it up and emits invalid BTF.
 */
static struct {
	u64 seen_ns;
	u64 pid_namespace;
	struct directory directory; /* of its executable */
	u32 pid_level;
	int tgid;
} loader __attribute__((used));

/*
 * Always asks for creation, so that NULL means a failure. Linux 6.1 also fails
 * to find storage that exists, while a preempted task holds its per-CPU lock.
 */
static __always_inline struct dsw_task *task_state(struct task_struct *task)
{
	return bpf_task_storage_get(&dsw_tasks, task, NULL,
				    BPF_LOCAL_STORAGE_GET_F_CREATE);
}

/* A failure to get it flags the answers. */
static __always_inline struct dsw_task *need_state(struct task_struct *task)
{
	struct dsw_task *state = task_state(task);

	if (unlikely(!state))
		dsw_count_lost(1);
	return state;
}

static __always_inline const struct pt_regs *task_regs(struct task_struct *task)
{
	return (const struct pt_regs *)bpf_task_pt_regs(task);
}

static __always_inline const struct upid *pid_at(const struct pid *pid,
						 u32 level)
{
	return (void *)pid + bpf_core_field_offset(pid->numbers) +
	       (u64)(level % PID_LEVELS) * sizeof(struct upid);
}

static __always_inline struct dentry *task_executable(struct task_struct *task)
{
	return BPF_CORE_READ(task, mm, exe_file, f_path.dentry);
}

static __always_inline struct directory directory_of(struct dentry *file)
{
	struct inode *inode = BPF_CORE_READ(file, d_parent, d_inode);

	return (struct directory){ BPF_CORE_READ(inode, i_ino),
				   BPF_CORE_READ(inode, i_sb, s_dev) };
}

static __always_inline void note_loader(struct task_struct *task)
{
	const struct pid *pid = BPF_CORE_READ(task, thread_pid);
	u32 level = BPF_CORE_READ_BITFIELD_PROBED(pid, level);
	const struct upid *own = pid_at(pid, level);

	loader.seen_ns = bpf_ktime_get_ns();
	loader.pid_namespace = (u64)BPF_CORE_READ(own, ns);
	loader.directory = directory_of(task_executable(task));
	loader.pid_level = level;
	loader.tgid = task->tgid;
}

/* Its number in the loader's namespace, or 0 if it has none there. */
static __always_inline u32 nested_number(const struct pid *pid)
{
	const struct upid *upid;

	if (!pid || pid->level < loader.pid_level)
		return 0;
	upid = pid_at(pid, loader.pid_level);
	if ((u64)BPF_CORE_READ(upid, ns) != loader.pid_namespace)
		return 0;
	return BPF_CORE_READ(upid, nr);
}

static __always_inline u32 task_pid(struct task_struct *task)
{
	if (!dsw_settings.nested)
		return task->tgid;
	return nested_number(task->group_leader->thread_pid);
}

static __always_inline u32 task_tid(struct task_struct *task)
{
	if (!dsw_settings.nested)
		return task->pid;
	return nested_number(task->thread_pid);
}

/* Tells the process that had a pid at the start from any that has it later. */
static __always_inline bool task_predates_monitor(struct task_struct *task)
{
	return task->group_leader->start_time <= loader.seen_ns;
}

/* Whether root runs the dswtop or dswctl that stands beside the loader. */
static __always_inline bool runs_tool(struct task_struct *task)
{
	struct dentry *file = task_executable(task);
	struct directory directory = directory_of(file);
	u64 name = 0;

	if (BPF_CORE_READ(task, cred, euid.val) || !directory.inode ||
	    directory.inode != loader.directory.inode ||
	    directory.device != loader.directory.device)
		return false;
	bpf_probe_read_kernel_str(&name, sizeof(name),
				  BPF_CORE_READ(file, d_name.name));
	return name == TOOL_NAME('t', 'o', 'p') ||
	       name == TOOL_NAME('c', 't', 'l');
}

/* Global, so that it is verified once. */
__noinline int dsw_current_is_tool(void)
{
	struct task_struct *task = bpf_get_current_task_btf();
	struct dsw_task *state = task_state(task);

	if (!state)
		return runs_tool(task);
	/* An exiting task has let go of its executable. */
	if (task->mm)
		state->is_tool = runs_tool(task);
	return state->is_tool;
}

/* The task's name, which it chooses, only spares the others the real test. */
static __always_inline bool task_is_ours(struct task_struct *task)
{
	u32 name = *(const u32 *)task->group_leader->comm;

	if (unlikely(task->tgid == loader.tgid) && task_predates_monitor(task))
		return true;
	return unlikely((name & 0xffffff) == NAME_PREFIX) &&
	       dsw_current_is_tool();
}

/* All ones up to and including the first NUL of @word, or in all of it. */
static __always_inline u64 mask_to_nul(u64 word)
{
	u64 nuls = (word - 0x0101010101010101) & ~word & 0x8080808080808080;

	return nuls ^ (nuls - 1);
}

/* A rename can be caught half done, so the kernel's padding is not enough. */
static __always_inline void task_name(struct task_struct *task, u64 *name)
{
	const volatile u64 *comm = (const volatile u64 *)task->comm;
	u64 head = comm[0], tail = comm[1] & (U64_MAX >> 8);

	head &= mask_to_nul(head);
	name[0] = head;
	name[1] = head >> 56 ? tail & mask_to_nul(tail) : 0;
}

#endif /* DSW_SYSCALL_TASK_H */
