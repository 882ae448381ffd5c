/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A sigreturn restores all registers and sets the call's number to -1, so on
 * return it looks like a call that was made with that number. To tell them
 * apart, each thread keeps the stack pointers that its handlers interrupted: a
 * return to one of those is a sigreturn. A handler may also move the stack, so
 * any return that call -1 could not have made is one too.
 */
#ifndef DSW_SYSCALL_SIGRETURN_H
#define DSW_SYSCALL_SIGRETURN_H

#include <asm-generic/errno.h>

#include "syscall/arch.h"
#include "syscall/calls.h"
#include "syscall/task.h"

#define SA_SIGINFO 4

/* A handler is noted as a stack pointer, shifted over these bits. */
#define HANDLER_NOTED 1
#define HANDLER_SIGINFO 2
#define HANDLER_BITS 2

static __always_inline u32 error_of(long result)
{
	return (unsigned long)result >= (unsigned long)-DSW_ERRNO_MAX ?
		       -result :
		       0;
}

static __always_inline u64 *handler_at(struct dsw_task *state, u32 depth)
{
	return &state->handlers[(state->top_handler - depth) % DSW_HANDLERS];
}

static __always_inline void note_handler(struct dsw_task *state,
					 const struct pt_regs *regs, u64 flags)
{
	state->top_handler++;
	*handler_at(state, 0) = arch_stack_pointer(regs) << HANDLER_BITS |
				HANDLER_NOTED |
				(flags & SA_SIGINFO ? HANDLER_SIGINFO : 0);
}

static __always_inline void forget_handlers(struct dsw_task *state)
{
	__builtin_memset(state->handlers, 0, sizeof(state->handlers));
}

/* Those nested deeper were left by a jump. */
static __always_inline u64 pop_handler(struct dsw_task *state, u32 depth)
{
	u64 handler = *handler_at(state, depth);

	*handler_at(state, depth) = 0;
	state->top_handler -= depth + 1;
	return handler;
}

static __always_inline u64 pop_handler_of(struct dsw_task *state, u64 stack)
{
	for (u32 depth = 0; depth < DSW_HANDLERS; depth++) {
		u64 handler = *handler_at(state, depth);

		if (handler &&
		    !((handler ^ stack << HANDLER_BITS) >> HANDLER_BITS))
			return pop_handler(state, depth);
	}
	return 0;
}

/* Call -1 fails with ENOSYS, unless a filter or a tracer answers it. */
static __always_inline bool may_be_no_call(struct task_struct *task,
					   bool in_handler, long result)
{
	if (!error_of(result))
		return task->ptrace && !in_handler;
	return result == -ENOSYS || task->ptrace || task_seccomp_mode(task);
}

/* Gives the key of a call that returned as -1. @state may be NULL. */
static __always_inline s32 name_unnumbered_call(struct task_struct *task,
						struct dsw_task *state,
						const struct pt_regs *regs,
						long result)
{
	u64 handler = state ? pop_handler_of(state, arch_stack_pointer(regs)) :
			      0;

	if (!handler) {
		s32 probe = arch_probe_call(regs);

		if (probe >= 0)
			return probe;
		if (may_be_no_call(task, state && *handler_at(state, 0),
				   result))
			return -1;
		handler = state ? pop_handler(state, 0) : 0;
	}
	/* Only 32-bit programs have the older kind of frame. */
	if (handler && !(handler & HANDLER_SIGINFO) &&
	    arch_in_compat_call(task))
		return dsw_settings.sigreturn;
	return dsw_settings.rt_sigreturn;
}

#endif /* DSW_SYSCALL_SIGRETURN_H */
