// SPDX-License-Identifier: GPL-2.0
#include "sites/places.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <dsw/place.h>
#include <stdlib.h>
#include <unistd.h>

#include "sites/mapcall.h"

struct layout {
	struct dsw_placing placing;
	union dsw_place places[DSW_SITES_MAX];
	u32 arrays_end;
	struct {
		u32 node;
		u32 nr_slots;
	} arrays[DSW_FIRST_ARRAY + DSW_SITES_MAX];
};

static u32 array_of_node(struct layout *layout, u32 node)
{
	for (u32 i = DSW_FIRST_ARRAY; i < layout->arrays_end; i++)
		if (layout->arrays[i].node == node)
			return i;
	layout->arrays[layout->arrays_end].node = node;
	return layout->arrays_end++;
}

/* Sites that are fed by hand have no CPUs, and are as if online on one node. */
static void lay_out(struct layout *layout, const struct dsw_sites *sites)
{
	struct dsw_placing *placing = &layout->placing;

	layout->arrays_end = DSW_FIRST_ARRAY;
	for (u32 i = 0; i < sites->info.params.nr_sites; i++) {
		union dsw_place *place = &layout->places[i];

		if (sites->cpus.nodes[i] == DSW_CPU_OFFLINE)
			continue;
		place->array = array_of_node(layout, sites->cpus.nodes[i]);
		place->slot = layout->arrays[place->array].nr_slots++;
		placing->nr_direct += place->slot == i;
	}
	placing->first_spare = layout->arrays[DSW_FIRST_ARRAY].nr_slots;
	placing->spares_end = placing->first_spare + sites->cpus.nr_spares;
	layout->arrays[DSW_FIRST_ARRAY].nr_slots = placing->spares_end;
	placing->by_node = layout->arrays_end > DSW_FIRST_ARRAY + 1;
	/* Or the verifier would go through all that follows a lookup twice. */
	if (placing->by_node)
		placing->nr_direct = 0;
}

/* Has @object use the map @fd for its own of this @name, and closes @fd. */
static int hand_over(struct bpf_object *object, const char *name, int fd,
		     int err)
{
	if (fd < 0)
		return fd;
	if (!err)
		err = bpf_map__reuse_fd(
			bpf_object__find_map_by_name(object, name), fd);
	close(fd);
	return err;
}

static int set_element(int fd, u32 index, const void *value)
{
	return dsw_map_call(bpf_map_update_elem(fd, &index, value, BPF_ANY));
}

static int make_places(const struct layout *layout, u32 nr_sites,
		       struct bpf_object *object)
{
	int fd = bpf_map_create(BPF_MAP_TYPE_ARRAY, "dsw_places", sizeof(u32),
				sizeof(union dsw_place), nr_sites, NULL);
	int err = 0;

	for (u32 i = layout->placing.nr_direct; fd >= 0 && !err && i < nr_sites;
	     i++)
		if (layout->places[i].word)
			err = set_element(fd, i, &layout->places[i]);
	return hand_over(object, "dsw_places", fd, err);
}

static int make_array(const struct layout *layout, u32 index, u32 site_bytes)
{
	LIBBPF_OPTS(bpf_map_create_opts, options, .map_flags = BPF_F_MMAPABLE);

	/*
	 * BPF_F_INNER_MAP lets the lengths differ, and makes a lookup a call.
	 * Equal ones need it too: without "bpf: Fix elem_size not being set for
	 * inner maps", of 6.1.34 and 6.4, an inlined lookup always gives slot 0.
	 */
	if (layout->placing.by_node) {
		options.map_flags |= BPF_F_NUMA_NODE | BPF_F_INNER_MAP;
		options.numa_node = layout->arrays[index].node;
	}
	return bpf_map_create(BPF_MAP_TYPE_ARRAY, "dsw_sites", sizeof(u32),
			      site_bytes, layout->arrays[index].nr_slots,
			      &options);
}

/* Each update waits for a grace period, so an array for each CPU would not do. */
static int make_nodes(const struct layout *layout, int first_fd, u32 site_bytes,
		      struct bpf_object *object)
{
	LIBBPF_OPTS(bpf_map_create_opts, options, .inner_map_fd = first_fd);
	int fd = bpf_map_create(BPF_MAP_TYPE_ARRAY_OF_MAPS, "dsw_nodes",
				sizeof(u32), sizeof(int), layout->arrays_end,
				&options);
	u32 i = DSW_FIRST_ARRAY;
	int err = fd < 0 ? fd : set_element(fd, i, &first_fd);

	while (!err && ++i < layout->arrays_end) {
		int array_fd = make_array(layout, i, site_bytes);

		if (array_fd < 0) {
			err = array_fd;
			break;
		}
		err = set_element(fd, i, &array_fd);
		close(array_fd);
	}
	return hand_over(object, "dsw_nodes", fd, err);
}

static int make_arrays(const struct layout *layout, u32 site_bytes,
		       struct bpf_object *object)
{
	int fd = make_array(layout, DSW_FIRST_ARRAY, site_bytes), err = 0;

	if (fd >= 0 && layout->placing.by_node)
		err = make_nodes(layout, fd, site_bytes, object);
	return hand_over(object, "dsw_sites", fd, err);
}

int dsw_places_prepare(const struct dsw_sites *sites, struct bpf_object *object)
{
	struct layout *layout = calloc(1, sizeof(*layout));
	int err;

	if (!layout)
		return -ENOMEM;
	lay_out(layout, sites);
	err = bpf_map__set_initial_value(
		bpf_object__find_map_by_name(object, ".rodata.placing"),
		&layout->placing, sizeof(layout->placing));
	if (!err)
		err = make_places(layout, sites->info.params.nr_sites, object);
	if (!err)
		err = make_arrays(layout, sites->plan.site_bytes, object);
	free(layout);
	return err;
}
