// SPDX-License-Identifier: GPL-2.0
/*
 * The syscall source.
 *
 * Every hook on the syscall path costs as much as the counting itself, so there
 * is only one: the return, where the result is known and which even a call that
 * seccomp denies passes. Entries are hooked only to time them. What a return
 * cannot tell comes from tracepoints that other calls never reach:
 *
 *  - exit and exit_group do not return, and are counted as the thread ends;
 *  - an exec may return as another call, so its key is noted as it commits;
 *  - a sigreturn returns as call -1; see syscall/sigreturn.h.
 *
 * Notes, start times and the mark of syscall/scope.h are kept with each
 * thread, so there is no table to fill up. The "tp" programs stand in for their
 * neighbours where those could be preempted; see user/sources/syscalls/perf.h.
 */
#include "site/program.h"

#include "cgroup/note.h"
#include "syscall/blocked.h"
#include "syscall/bytes.h"
#include "syscall/scope.h"
#include "syscall/sigreturn.h"
#include "syscall/table.h"

#define SIGSYS 31
#define SIG_IGN 1
#define BRIEF_NS 1000000000

char LICENSE[] SEC("license") = "GPL";

struct outcome {
	u64 bytes;
	u64 latency_ns;
	u32 error;
	bool has_bytes;
	bool has_latency;
	bool missed_entry;
};

static __always_inline bool keyed_by(u32 fields)
{
	return dsw_settings.layout.fields & fields;
}

static __always_inline bool passes_errors(u64 error)
{
	return !dsw_settings.picks_errors ||
	       (dsw_settings.errors[error / 64 % DSW_ERRNO_WORDS] >>
			error % 64 &
		1);
}

static __always_inline bool is_unwanted(struct dsw_call call)
{
	return dsw_settings.picks_calls && (call.flags & DSW_CALL_UNWANTED);
}

static __always_inline u64 cgroup_word(struct task_struct *task)
{
	u64 word = dsw_cgroup_word(task->cgroups->dfl_cgrp,
				   !keyed_by(DSW_FIELD_BIT(CGROUP)));

	if (unlikely(!word))
		dsw_count_lost(1);
	return word;
}

static __always_inline void make_key(struct task_struct *task, s32 call,
				     u32 error, u64 *key)
{
	if (keyed_by(DSW_FIELD_BIT(SYSCALL)))
		key[0] = (u32)call;
	if (keyed_by(DSW_FIELD_BIT(PID)))
		key[0] |= (u64)task_pid(task) << 32;
	if (dsw_settings.layout.outcome) {
		u64 word = 0;

		if (keyed_by(DSW_FIELD_BIT(UID))) {
			const struct cred *cred = task->cred;

			word = cred ? cred->uid.val : 0;
		}
		if (keyed_by(DSW_FIELD_BIT(ERRNO)))
			word |= (u64)error << 32;
		key[dsw_settings.layout.outcome] = word;
	}
	if (dsw_settings.layout.cgroup)
		key[dsw_settings.layout.cgroup] = cgroup_word(task);
	if (dsw_settings.layout.tid)
		key[dsw_settings.layout.tid] = task_tid(task);
	if (dsw_settings.layout.comm)
		task_name(keyed_by(DSW_FIELD_BIT(COMM) | DSW_FIELD_BIT(TID)) ?
				  task :
				  task->group_leader,
			  &key[dsw_settings.layout.comm]);
}

static __always_inline void count_call(struct task_struct *task, s32 call,
				       const struct outcome *outcome)
{
	struct dsw_event event = { .weight = 1, .events = 1 };

	make_key(task, call, outcome->error, event.key);
	if (dsw_settings.weight_unit == DSW_UNIT_BYTES)
		event.weight = outcome->bytes;
	else if (dsw_settings.weight_unit == DSW_UNIT_NS)
		event.weight = outcome->latency_ns;
	if (dsw_settings.value_unit == DSW_UNIT_BYTES) {
		event.value = outcome->bytes;
		event.values = outcome->has_bytes;
	} else if (dsw_settings.value_unit == DSW_UNIT_NS) {
		event.value = outcome->latency_ns;
		event.values = outcome->has_latency;
	}
	if (dsw_plan.budget.nr_sums) {
		event.failures = !!outcome->error;
		event.bytes = outcome->bytes;
		event.latency_ns = outcome->latency_ns;
	}
	dsw_count(&event);
}

static __always_inline void start_clock(void)
{
	struct task_struct *task = bpf_get_current_task_btf();
	struct dsw_task *state;

	if (!in_scope(task))
		return;
	if (dsw_settings.picks_calls &&
	    is_unwanted(call_of(task, task_regs(task))))
		return;
	if (!is_selected(task))
		return;
	state = need_state(task);
	if (state)
		state->entered_ns = bpf_ktime_get_ns();
}

SEC("tp_btf/sys_enter")
int dsw_sys_enter(void *arguments __maybe_unused)
{
	start_clock();
	return 0;
}

SEC("tp")
int dsw_perf_enter(void *record __maybe_unused)
{
	start_clock();
	return PERF_KEEP;
}

static __always_inline u32 sigsys_pending(struct task_struct *task)
{
	return task->pending.signal.sig[0] & 1U << (SIGSYS - 1);
}

/* Seccomp's trap leaves a register's old content where the result would be. */
static __always_inline bool was_trapped(struct task_struct *task,
					const struct pt_regs *regs, long result)
{
	return sigsys_pending(task) && task_seccomp_mode(task) &&
	       result == arch_rollback_value(regs);
}

static __always_inline bool may_skip_entry(struct task_struct *task)
{
	return task->ptrace | task_seccomp_mode(task);
}

/*
 * The flag for a missed entry may have expired by the time the call returns.
 * Calls that seccomp or a tracer answers have no entry either, but are brief.
 */
static __always_inline void stop_clock(struct task_struct *task,
				       struct dsw_task *state,
				       struct outcome *outcome)
{
	u64 now_ns;

	if (!dsw_settings.timed ||
	    unlikely(!(state->entered_ns | state->returned_ns)))
		return;
	now_ns = bpf_ktime_get_ns();
	if (likely(state->entered_ns)) {
		outcome->latency_ns = now_ns - state->entered_ns;
		outcome->has_latency = true;
	} else {
		outcome->missed_entry = !may_skip_entry(task) ||
					now_ns - state->returned_ns > BRIEF_NS;
	}
	state->entered_ns = 0;
	state->returned_ns = now_ns;
}

static __always_inline void count_return(struct task_struct *task,
					 struct dsw_call call, long result,
					 struct outcome *outcome)
{
	outcome->error = error_of(result);
	if (!passes_errors(outcome->error) || unlikely(!is_selected(task)))
		return;
	if (dsw_settings.timed && unlikely(outcome->missed_entry)) {
		dsw_count_lost(1);
		return;
	}
	if (dsw_settings.slower_ns &&
	    outcome->latency_ns <= dsw_settings.slower_ns)
		return;
	if (dsw_settings.sized) {
		if ((call.flags & DSW_CALL_MESSAGES) && result >= 0) {
			result = dsw_message_bytes(result, call.flags);
			call.flags |= DSW_CALL_BYTES;
		}
		outcome->has_bytes = call.flags & DSW_CALL_BYTES &
				     ~(result >> 63);
		outcome->bytes = result & -(long)outcome->has_bytes;
	}
	count_call(task, call.key, outcome);
}

/* A return whose number or result may not be what it seems. */
static __noinline int count_odd_return(long result)
{
	struct task_struct *task = bpf_get_current_task_btf();
	const struct pt_regs *regs = task_regs(task);
	struct dsw_call call = call_of(task, regs);
	struct dsw_task *state = NULL;
	struct outcome outcome = {};

	if (dsw_settings.marked || task->bpf_storage) {
		state = need_state(task);
		if (!state)
			return 0;
		stop_clock(task, state, &outcome);
		/* The note is stale if the kernel skipped the exec's return. */
		if (state->in_exec && (call.flags & DSW_CALL_MAYBE_EXEC))
			call = (struct dsw_call){
				state->exec_key,
				call_by_key(state->exec_key).flags &
					DSW_CALL_UNWANTED
			};
		state->in_exec = false;
		if (dsw_settings.marked && !is_marked(state))
			return 0;
	}
	/* A new task's first return, or the kernel's own exec, is no call. */
	if ((call.flags & (DSW_CALL_FORK | DSW_CALL_EXEC)) && !result)
		return 0;
	if (was_trapped(task, regs, result))
		result = -ENOSYS;
	if (call.flags & DSW_CALL_SOCKETCALL)
		call.flags |= socketcall_flags(regs);
	if (arch_call_number(regs) == -1) {
		call = call_by_key(
			name_unnumbered_call(task, state, regs, result));
		/* A sigreturn has no result: that is the restored register. */
		if (call.key != -1)
			result = 0;
	}
	if (!is_unwanted(call))
		count_return(task, call, result, &outcome);
	return 0;
}

static __noinline int count_usual_return(struct task_struct *task, s32 key,
					 u32 flags, long result)
{
	struct dsw_call call = { key, flags & DSW_CALL_BYTES };
	struct outcome outcome = {};

	if (dsw_settings.marked || (dsw_settings.timed && task->bpf_storage)) {
		struct dsw_task *state = need_state(task);

		if (unlikely(!state))
			return 0;
		stop_clock(task, state, &outcome);
		if (dsw_settings.marked && !is_marked(state))
			return 0;
	}
	count_return(task, call, result, &outcome);
	return 0;
}

/*
 * The verifier removes the code that a setting rules out, but not the test. So
 * what plain dswtop does has a path that tests few. Returns false to decline.
 */
static __always_inline bool count_plainly(struct task_struct *task,
					  struct dsw_call call, long result)
{
	struct dsw_event event = { .key = { (u32)call.key } };

	if (!dsw_settings.by_pid) {
		if (dsw_settings.marked ? !has_mark(task) : task_is_ours(task))
			return false;
	}
	if (result < 0) {
		event.failures = !!error_of(result);
	} else if (call.flags & DSW_CALL_BYTES) {
		event.values = 1;
		event.value = event.bytes = result;
		return dsw_count_small(&event);
	}
	return dsw_count_small(&event);
}

static __always_inline int see_return(u32 number, long result)
{
	struct task_struct *task = bpf_get_current_task_btf();
	struct dsw_call call;

	if (unlikely(!in_scope(task)))
		return 0;
	call = call_at(abi_slot(task, number % DSW_ABI_SLOTS));
	if (unlikely(number / DSW_ABI_SLOTS | (call.flags & DSW_CALL_ODD) |
		     sigsys_pending(task)))
		return count_odd_return(result);
	/* stop_clock() needs to see every return of a task that skips entries. */
	if (call.flags & DSW_CALL_UNWANTED)
		return dsw_settings.timed && may_skip_entry(task) ?
			       count_odd_return(result) :
			       0;
	if (dsw_settings.picks_errors && !dsw_settings.timed &&
	    !passes_errors(error_of(result)))
		return 0;
	if (dsw_settings.plain && likely(count_plainly(task, call, result)))
		return 0;
	return count_usual_return(task, call.key, call.flags, result);
}

SEC("tp_btf/sys_exit")
int dsw_sys_exit(const struct syscall_arguments *arguments)
{
	return see_return(arch_call_number(arguments->regs), arguments->result);
}

SEC("tp")
int dsw_perf_exit(const struct exit_record *record)
{
	see_return(record->number, record->result);
	return PERF_KEEP;
}

/* Counts the call that ends a thread: an exit, or one that seccomp punishes. */
static __always_inline void count_last_call(struct task_struct *task)
{
	struct outcome outcome = {};
	struct dsw_call call;

	/* A signal ends a thread only after its call has returned. */
	if (task->flags & PF_SIGNALED)
		return;
	call = call_of(task, task_regs(task));
	if (task_seccomp_mode(task) == SECCOMP_MODE_DEAD)
		outcome.error = ENOSYS;
	else if (!(call.flags & DSW_CALL_EXIT))
		return;
	if (!is_unwanted(call) && !dsw_settings.slower_ns &&
	    passes_errors(outcome.error) && is_selected(task))
		count_call(task, call.key, &outcome);
}

static __always_inline int see_end(void)
{
	struct task_struct *task = bpf_get_current_task_btf();
	struct dsw_task *state = NULL;

	if (!in_scope(task))
		return 0;
	if (dsw_settings.marked) {
		state = need_state(task);
		if (!state || !is_marked(state))
			return 0;
	}
	count_last_call(task);
	/* Afterwards, so that a tick that closes later has that call. */
	if (dsw_settings.asked_for)
		note_end();
	if (state)
		set_alive(state, 0);
	return 0;
}

SEC("tp_btf/sched_process_exit")
int dsw_task_exit(void *arguments __maybe_unused)
{
	return see_end();
}

SEC("tp")
int dsw_perf_end(void *record __maybe_unused)
{
	see_end();
	return PERF_KEEP;
}

/* An exec renames its task before it takes on the new program's ABI. */
static __always_inline int see_rename(void)
{
	struct task_struct *task = bpf_get_current_task_btf();
	struct dsw_call call = call_of(task, task_regs(task));
	struct dsw_task *state;

	if (!(call.flags & DSW_CALL_EXEC) || !in_scope(task))
		return 0;
	state = need_state(task);
	if (!state)
		return 0;
	state->exec_key = call.key;
	state->in_exec = true;
	state->is_tool = false;
	if (state->role == DSW_TASK_WAITING)
		state->role = DSW_TASK_MARKED;
	forget_handlers(state);
	return 0;
}

SEC("tp_btf/task_rename")
int dsw_task_rename(void *arguments __maybe_unused)
{
	return see_rename();
}

SEC("tp")
int dsw_perf_rename(void *record __maybe_unused)
{
	see_rename();
	return PERF_KEEP;
}

SEC("tp_btf/signal_deliver")
int dsw_signal(const struct signal_arguments *arguments)
{
	struct task_struct *task = bpf_get_current_task_btf();
	const struct k_sigaction *action = arguments->action;
	struct dsw_task *state;

	if ((u64)BPF_CORE_READ(action, sa.sa_handler) <= SIG_IGN ||
	    !in_scope(task))
		return 0;
	state = need_state(task);
	if (state)
		note_handler(state, task_regs(task),
			     BPF_CORE_READ(action, sa.sa_flags));
	return 0;
}

/* Runs in the parent, before the new process or thread can. */
SEC("tp_btf/sched_process_fork")
int dsw_fork(const struct fork_arguments *arguments)
{
	struct dsw_task *state;

	if (!passes_mark_on(arguments->parent))
		return 0;
	state = task_state(arguments->child);
	if (state)
		mark(state);
	else
		mark_lost = true;
	return 0;
}

/*
 * Marks tasks that exist already, and writes a byte for each. The loader runs
 * it, with the other hooks in place, until it writes nothing.
 */
SEC("iter/task")
int dsw_find_tasks(const struct task_arguments *arguments)
{
	struct task_struct *task = arguments->task;
	struct dsw_task *state;
	const u8 found = 1;

	if (!task || !deserves_mark(task))
		return 0;
	state = task_state(task);
	if (!state && !(task->flags & PF_EXITING))
		mark_lost = true;
	if (!state || state->role == DSW_TASK_MARKED)
		return 0;
	mark(state);
	/* It may have passed see_end() without the mark. */
	if (*(const volatile u32 *)&task->flags & PF_EXITING)
		set_alive(state, 0);
	bpf_seq_write(arguments->iterator->output, &found, sizeof(found));
	return 0;
}

/* Not attached: the loader runs it once. */
SEC("raw_tp")
int dsw_identify(void *ctx __maybe_unused)
{
	note_loader(bpf_get_current_task_btf());
	return 0;
}
