/* SPDX-License-Identifier: GPL-2.0 */
/* Newer kernels' interfaces, for older ones. Callers test no versions. */
#ifndef DSW_COMPAT_H
#define DSW_COMPAT_H

#include <linux/bpf.h>
#include <linux/hrtimer.h>
#include <linux/version.h>

/* From "hrtimers: Introduce hrtimer_setup()"; goes with support for 6.12. */
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
static inline void
dsw_hrtimer_setup(struct hrtimer *timer,
		  enum hrtimer_restart (*function)(struct hrtimer *),
		  clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}

/* Under another name, in case a stable kernel has taken the original. */
#define hrtimer_setup dsw_hrtimer_setup
#endif

/* From "bpf: move sleepable flag from bpf_prog_aux to bpf_prog"; goes with 6.1. */
static inline bool dsw_raw_tp_may_sleep(const struct bpf_prog *prog)
{
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 9, 0)
	return false; /* the verifier of these lets none */
#else
	return prog->sleepable;
#endif
}

/* 7.3 has these two, and every kernel the counter; they go with 7.2. */
#if LINUX_VERSION_CODE < KERNEL_VERSION(7, 3, 0)
static inline bool dsw_get_recursion_context(struct bpf_prog *prog)
{
	return this_cpu_inc_return(*(int __percpu *)prog->active) == 1;
}

static inline void dsw_put_recursion_context(struct bpf_prog *prog)
{
	this_cpu_dec(*(int __percpu *)prog->active);
}

#define bpf_prog_get_recursion_context dsw_get_recursion_context
#define bpf_prog_put_recursion_context dsw_put_recursion_context
#endif

#endif /* DSW_COMPAT_H */
