/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Notes a cgroup's path at its first event, for any source. Nothing in user
 * space could: a cgroup may be gone again before a watcher learns its id. The
 * note also has the container's key, so later events cost one lookup. Losing a
 * note loses no count, since the next event makes the same one again.
 */
#ifndef DSW_CGROUP_NOTE_H
#define DSW_CGROUP_NOTE_H

#include "cgroup/path.h"

#include <bpf/bpf_core_read.h>

#define CGROUP_NAME_SIZE 256

struct kernfs_node {
	const char *name;
	u64 id;
} __attribute__((preserve_access_index));

struct cgroup {
	int level;
	struct kernfs_node *kn;
	struct cgroup *ancestors[];
} __attribute__((preserve_access_index));

/* Too large for the stack. */
struct note_draft {
	struct dsw_cgroup_note note;
	char overhang[CGROUP_NAME_SIZE];
	struct dsw_path_scan scan;
	u64 length;
	u64 busy;
};

/* The loader sets the size, if the key needs notes. */
struct {
	__uint(type, BPF_MAP_TYPE_LRU_HASH);
	__uint(max_entries, 1);
	__type(key, u64);
	__type(value, struct dsw_cgroup_note);
} dsw_notes SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, 1);
	__type(key, u32);
	__type(value, struct note_draft);
} dsw_draft SEC(".maps");

struct note_context {
	struct note_draft *draft;
	struct cgroup **ancestors;
};

static long note_component(u64 index, struct note_context *context)
{
	struct note_draft *draft = context->draft;
	struct cgroup *cgroup = NULL;
	u64 at = draft->length;
	const char *name;
	long size;

	bpf_probe_read_kernel(&cgroup, sizeof(u64),
			      context->ancestors + (u32)index + 1);
	name = BPF_CORE_READ(cgroup, kn, name);
	/* The verifier must see the bound on the register that is used. */
	barrier_var(at);
	if (at >= DSW_NOTE_PATH_SIZE - 1)
		return 1;
	draft->note.path[at] = '/';
	size = bpf_probe_read_kernel_str(&draft->note.path[at + 1],
					 CGROUP_NAME_SIZE, name);
	draft->length += size;
	return size <= 0;
}

static long note_character(u64 index, struct note_context *context)
{
	struct note_draft *draft = context->draft;
	u64 at = (u32)index;

	barrier_var(at);
	return at >= DSW_NOTE_PATH_SIZE ||
	       dsw_path_step(&draft->scan, at, draft->note.path[at]);
}

static __noinline u64 note_cgroup(struct cgroup *cgroup, u64 id)
{
	struct note_context context;
	struct note_draft *draft;
	u32 first = 0;
	u64 container;

	draft = bpf_map_lookup_elem(&dsw_draft, &first);
	if (!draft || __sync_lock_test_and_set(&draft->busy, 1))
		return 0;
	draft->scan = (struct dsw_path_scan){};
	draft->length = 0;
	draft->note.path[0] = '/';
	draft->note.path[1] = '\0';

	/* By way of memory, so that the verifier takes it for a number. */
	bpf_probe_read_kernel(&context.ancestors, sizeof(u64), &cgroup);
	context.ancestors = (void *)context.ancestors +
			    bpf_core_field_offset(cgroup->ancestors);
	context.draft = draft;
	bpf_loop(BPF_CORE_READ_BITFIELD_PROBED(cgroup, level), note_component,
		 &context, 0);
	draft->note.path[DSW_NOTE_PATH_SIZE - 1] = '\0';
	bpf_loop(DSW_NOTE_PATH_SIZE, note_character, &context, 0);

	container = draft->scan.container;
	draft->note.id = id;
	draft->note.container = container;
	bpf_map_update_elem(&dsw_notes, &id, &draft->note, BPF_NOEXIST);
	WRITE_ONCE(draft->busy, 0);
	return container;
}

/*
 * The key's word for @cgroup: its id, or its container's key. The
 * latter is 0 if another program was preempted on this CPU while it made a note.
 */
static __always_inline u64 dsw_cgroup_word_for(struct cgroup *cgroup, u64 id,
					       bool by_container)
{
	struct dsw_cgroup_note *note = bpf_map_lookup_elem(&dsw_notes, &id);
	u64 container = 0;

	/* An evicted note is reused at once, so check that it was still ours. */
	if (note)
		container = READ_ONCE(note->container);
	if (unlikely(!note || READ_ONCE(note->id) != id))
		container = note_cgroup(cgroup, id);
	return by_container ? container : id;
}

/* The same, for a pointer whose type the verifier knows. */
static __always_inline u64 dsw_cgroup_word(struct cgroup *cgroup,
					   bool by_container)
{
	return dsw_cgroup_word_for(cgroup, cgroup->kn->id, by_container);
}

#endif /* DSW_CGROUP_NOTE_H */
