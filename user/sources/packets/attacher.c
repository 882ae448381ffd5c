// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel waits for a grace period in each tcx attach, so a host with many
 * interfaces takes seconds. What came meanwhile would all land in the first
 * tick. So the links start with an idle program, which is replaced at no cost.
 */
#include "sources/packets/attacher.h"

#include <bpf/bpf.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/error.h"
#include "packet/hooks.h"
#include "sites/mapcall.h"
#include "sources/packets/hook.h"

static void close_all(int *fds, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (fds[i] >= 0)
			close(fds[i]);
		fds[i] = -1;
	}
}

struct dsw_attacher *dsw_attacher_alloc(void)
{
	struct dsw_attacher *attacher = calloc(1, sizeof(*attacher));

	if (!attacher)
		return NULL;
	memset(attacher->programs, -1, sizeof(attacher->programs));
	attacher->promiscuous_fd = -1;
	attacher->peers_fd = -1;
	attacher->local = (struct dsw_local_maps){ -1, -1 };
	return attacher;
}

void dsw_attacher_free(struct dsw_attacher *attacher)
{
	if (!attacher)
		return;
	close_all(&attacher->promiscuous_fd, 1);
	close_all(&attacher->local.addresses_fd, 1);
	close_all(&attacher->local.hints_fd, 1);
	/* First, as links that others hold still need what is in it. */
	close_all(&attacher->peers_fd, 1);
	while (attacher->count)
		dsw_attacher_remove(attacher, attacher->list);
	close_all(attacher->programs, DSW_NR_PROGRAMS);
	free(attacher->list);
	free(attacher);
}

struct dsw_attachment *dsw_attacher_add(struct dsw_attacher *attacher,
					const struct dsw_device *device)
{
	struct dsw_attachment *list = reallocarray(
		attacher->list, attacher->count + 1, sizeof(*list));

	if (!list)
		return NULL;
	attacher->list = list;
	list[attacher->count] =
		(struct dsw_attachment){ .device = *device, .fds = { -1, -1 } };
	return &list[attacher->count++];
}

struct dsw_attachment *dsw_attacher_find(const struct dsw_attacher *attacher,
					 u32 index)
{
	for (u32 i = 0; i < attacher->count; i++)
		if (attacher->list[i].device.index == index)
			return &attacher->list[i];
	return NULL;
}

void dsw_attacher_remove(struct dsw_attacher *attacher,
			 struct dsw_attachment *attachment)
{
	close_all(attachment->fds, ARRAY_SIZE(attachment->fds));
	if (attacher->peers_fd >= 0)
		dsw_map_call(bpf_map_delete_elem(attacher->peers_fd,
						 &attachment->device.index));
	*attachment = attacher->list[--attacher->count];
}

static int keep(int *kept, int fd)
{
	*kept = fd < 0 ? -1 : fd;
	return fd < 0 ? fd : 0;
}

static int attach_tc(const struct dsw_attacher *attacher,
		     const struct dsw_interface *interface, int fds[2])
{
	u32 direction = attacher->direction;
	int err = 0;

	/*
	 * What loopback sends is what it receives, though the two have different
	 * owners. A VRF is its own loopback.
	 */
	if (interface->index == DSW_LOOPBACK_IFINDEX &&
	    attacher->peers_fd < 0 && direction & DSW_DIRECTION_IN)
		direction = DSW_DIRECTION_IN;
	if (dsw_interface_is_vrf(interface))
		direction &= DSW_DIRECTION_OUT;

	for (int egress = 0; !err && egress < 2; egress++) {
		int program = attacher->counting ? DSW_PROGRAM_TC_IN + egress :
						   DSW_PROGRAM_TC_IDLE;

		if (direction & (egress ? DSW_DIRECTION_OUT : DSW_DIRECTION_IN))
			err = keep(&fds[egress],
				   dsw_tcx_attach(attacher->programs[program],
						  interface, egress));
	}
	return err;
}

static int attach_hook(const struct dsw_attacher *attacher,
		       const struct dsw_interface *interface,
		       struct dsw_attachment *attachment)
{
	bool ethernet = dsw_interface_is_ethernet(interface);
	const int *programs = attacher->programs;
	int xdp_fd =
		programs[ethernet ? DSW_PROGRAM_XDP : DSW_PROGRAM_XDP_BARE];

	if ((attacher->only_ethernet && !ethernet) ||
	    (attacher->hook == DSW_HOOK_XDP && xdp_fd < 0))
		return dsw_error(
			-EMEDIUMTYPE,
			"interface %s has become another kind of device; start again",
			interface->name);
	switch (attacher->hook) {
	case DSW_HOOK_TC:
		return attach_tc(attacher, interface, attachment->fds);
	case DSW_HOOK_XDP:
		return dsw_xdp_probe(interface, attacher->needs_tags) ?:
			       keep(attachment->fds,
				    dsw_xdp_attach(xdp_fd, interface,
						   &attachment->generic));
	case DSW_HOOK_SOCKET:
		return keep(attachment->fds,
			    dsw_socket_attach(programs[DSW_PROGRAM_SOCKET],
					      interface, attacher->direction));
	default:
		return 0;
	}
}

int dsw_attacher_note_peer(const struct dsw_attacher *attacher,
			   const struct dsw_device *device)
{
	int fd = attacher->peers_fd;

	if (fd >= 0 && device->peer_netns < 0)
		dsw_map_call(bpf_map_delete_elem(fd, &device->index));
	else if (fd >= 0 &&
		 dsw_map_call(bpf_map_update_elem(
			 fd, &device->index, &device->peer_netns, BPF_ANY)))
		return dsw_error(
			-errno,
			"note the namespace behind %s: %m; name fewer with --interface",
			device->name);
	return 0;
}

int dsw_attacher_attach(const struct dsw_attacher *attacher,
			struct dsw_attachment *attachment)
{
	const struct dsw_device *device = &attachment->device;
	struct dsw_interface interface;
	int err =
		dsw_interface_look_up(device->index, device->name, &interface);

	if (!err && attacher->promiscuous_fd >= 0 &&
	    device->index != DSW_LOOPBACK_IFINDEX)
		err = dsw_promiscuous_add(attacher->promiscuous_fd, &interface);
	if (!err)
		err = dsw_attacher_note_peer(attacher, device) ?:
			      attach_hook(attacher, &interface, attachment);
	if (err)
		close_all(attachment->fds, ARRAY_SIZE(attachment->fds));
	attachment->err = err;
	return err;
}

int dsw_attacher_start(struct dsw_attacher *attacher)
{
	attacher->counting = true;
	if (attacher->hook != DSW_HOOK_TC)
		return 0;
	for (u32 i = 0; i < 2 * attacher->count; i++) {
		const struct dsw_attachment *at = &attacher->list[i / 2];
		int program = attacher->programs[DSW_PROGRAM_TC_IN + i % 2];
		int fd = at->fds[i % 2];
		int err = fd < 0 ? 0 : bpf_link_update(fd, program, NULL);

		/* That is the error for a device that has gone. */
		if (err && err != -ENOLINK)
			return dsw_error(
				err, "attach tc to %s: %s; use --hook socket",
				at->device.name, strerror(-err));
	}
	return 0;
}
