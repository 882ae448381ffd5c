/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * The ABI of /dev/dsw.
 *
 * A descriptor is bound to one monitor by DSW_IOC_OPEN or DSW_IOC_START. It
 * then polls readable while there is a snapshot that it has not queried, and
 * reports POLLHUP once the monitor has stopped. read() gives a summary of all
 * monitors for people; its text is not part of the ABI.
 *
 * Layouts are the same for 32-bit and 64-bit callers. Reserved fields and
 * unknown flags must be zero (EINVAL). A struct never changes size: the ABI
 * grows through flags, reserved fields and new commands. Fractions are in
 * parts per billion, and times in nanoseconds of the caller's CLOCK_BOOTTIME.
 */
#ifndef _UAPI_DSW_H
#define _UAPI_DSW_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define DSW_DEVICE "/dev/dsw"
#define DSW_ABI_VERSION 1

#define DSW_PPB 1000000000U
#define DSW_EPS_MIN_PPB 1000000U
#define DSW_EPS_MAX_PPB 500000000U
#define DSW_TICK_MIN_NS 1000000ULL
#define DSW_TICK_MAX_NS (86400ULL * 1000000000ULL)
#define DSW_TICKS_MAX 1024
#define DSW_SITES_MAX 8192
#define DSW_WORKERS_MAX 128
#define DSW_MONITORS_MAX 64
#define DSW_QUANTILES_MAX 1024
#define DSW_HELD_FDS_MAX 256
#define DSW_EVENT_PROGS_MAX 8
#define DSW_RING_MAX_BYTES (16U << 20)
#define DSW_ROOT_MAX_BYTES (1ULL << 30)

#define DSW_NAME_SIZE 32 /* letters, digits, '_' and '-', then NUL */
#define DSW_KEY_WORDS 8
#define DSW_FIELDS_MAX 8
#define DSW_INTERFACES_MAX 32
#define DSW_COLUMNS_MAX 16
#define DSW_KEY_QUANTILES_MAX 7

enum dsw_protocol {
	DSW_PROTOCOL_TUNED,
	DSW_PROTOCOL_PAPER,
	DSW_PROTOCOL_SIMPLE,
	DSW_PROTOCOL_FINE, /* needs DSW_FEATURE_FINE */
};

#define DSW_PARAM_VALUES (1U << 0) /* keep quantiles */
#define DSW_PARAM_TAIL (1U << 1) /* with the tail guarantee */

/* What can be kept for each key, beside its count, under DSW_PROTOCOL_FINE. */
#define DSW_KEEP_EVENTS (1U << 0)
#define DSW_KEEP_FAILURES (1U << 1)
#define DSW_KEEP_BYTES (1U << 2)
#define DSW_KEEP_LATENCY (1U << 3)
#define DSW_KEEP_SUM (1U << 4) /* of the values */
#define DSW_KEEP_TX (1U << 5) /* weight from a conversation's first address */
#define DSW_KEEP_RX (1U << 6) /* and to it */
#define DSW_KEEP_QUANTILES \
	(1U << 15) /* of the values; needs DSW_PARAM_VALUES */

/* A column is one of those sums, or else a quantile in parts per billion. */
#define DSW_COLUMN_SUM(keep) (1U << 31 | (keep))

/* What the sites and the root agree on. */
struct dsw_params {
	__u64 tick_ns;
	__u32 window_ticks; /* 0 is the whole stream */
	__u32 eps_ppb;
	__u32 phi_ppb; /* for queries that name none; at least eps */
	__u32 nr_sites;
	__u32 flags; /* DSW_PARAM_* */
	__u8 protocol; /* enum dsw_protocol */
	__u8 key_words; /* 64-bit words that identify a key */
	__u8 label_words; /* words after those, which only describe it */
	__u8 prefix_word; /* where src/any or dst/any has its address, or 0 */
	__u32 keep; /* DSW_KEEP_* */
	/* These two need DSW_FEATURE_FINE. */
	__u16 nr_active_sites; /* no more of the sites ever count; 0 is all */
	__u16 nr_workers; /* that tick different sites at once; 0 is one */
	__u64 reserved[3];
};

enum dsw_source_kind {
	DSW_SOURCE_SYSCALLS,
	DSW_SOURCE_PACKETS,
	DSW_SOURCE_LOG,
};

enum dsw_field {
	DSW_FIELD_NONE,
	DSW_FIELD_SYSCALL,
	DSW_FIELD_PID,
	DSW_FIELD_COMM,
	DSW_FIELD_UID,
	DSW_FIELD_CGROUP,
	DSW_FIELD_ERRNO,
	DSW_FIELD_SRC,
	DSW_FIELD_DST,
	DSW_FIELD_SPORT,
	DSW_FIELD_DPORT,
	DSW_FIELD_PROTO,
	DSW_FIELD_TEXT,
	DSW_FIELD_TID, /* this and those below need DSW_FEATURE_KEYS */
	DSW_FIELD_CONTAINER,
	DSW_FIELD_VLAN,
	DSW_FIELD_INTERFACE,
	DSW_FIELD_CONVERSATION,
	DSW_FIELD_SRC_ANY,
	DSW_FIELD_DST_ANY,
};

/* What a value or a weight measures. */
enum dsw_unit {
	DSW_UNIT_NONE,
	DSW_UNIT_EVENTS,
	DSW_UNIT_BYTES,
	DSW_UNIT_NS,
	DSW_UNIT_NUMBER, /* a log's column, of unknown unit */
};

enum dsw_hook {
	DSW_HOOK_AUTO,
	DSW_HOOK_XDP,
	DSW_HOOK_TC,
	DSW_HOOK_SOCKET,
};

#define DSW_DIRECTION_IN (1U << 0)
#define DSW_DIRECTION_OUT (1U << 1)

/* What a monitor counts. The module keeps this for viewers. */
struct dsw_source {
	__u8 kind; /* enum dsw_source_kind */
	__u8 value_unit; /* enum dsw_unit */
	__u8 weight_unit; /* enum dsw_unit */
	__u8 hook; /* enum dsw_hook: the one in use */
	__u8 src_prefix[2]; /* bits kept of IPv4 and IPv6 addresses */
	__u8 dst_prefix[2];
	__u8 fields[DSW_FIELDS_MAX]; /* enum dsw_field, in display order */
	__u32 direction; /* DSW_DIRECTION_* */
	__u32 nr_interfaces; /* 0 is all of them */
	/*
	 * The inode of the namespace that ifindex[] belongs to. For syscalls, the
	 * tools keep here the id of the map that has the cgroups' paths.
	 */
	__u64 netns;
	/*
	 * For syscalls, the tools keep here which processes they follow. For
	 * packets by cgroup or container, the last has the id of the paths' map.
	 */
	__u32 ifindex[DSW_INTERFACES_MAX];
	char description[256]; /* for people: scope, filters and hook */
	/* The columns to show. One that equals another is not in params.keep. */
	__u16 sums; /* DSW_KEEP_* */
	__u16 nr_quantiles;
	__u32 quantiles_ppb[DSW_KEY_QUANTILES_MAX];
};

/*
 * Keys are arrays of 64-bit words. Fields that were not asked for are zero.
 *
 * A syscall key is a struct dsw_key_call; then a struct dsw_key_outcome if it
 * has a uid or an errno; then the cgroup's id if it has one; then 16 bytes of
 * task name if it has a comm or a pid. With a pid alone, the name is a label.
 * Older tools expect those places, so the rest follow the comm and precede a
 * label: for a container without a cgroup, a hash of its top cgroup's path, then
 * a word for a tid. With a tid and no comm, the label is the thread's name.
 *
 * A packet key is a struct dsw_key_packet; then 16 bytes of source address if
 * it has one; then the same for the destination. IPv4 takes the first four.
 * A conversation has both, with its first address and port as the source's.
 * Then come a word for a vlan, which is 0 or else DSW_VLAN_TAGGED and the id,
 * and 16 bytes for an interface's name. Last is a cgroup's id, or else a
 * container's hash; 0 is no owner.
 */
struct dsw_key_call {
	__s32 syscall; /* this architecture's number; see DSW_SYSCALL_COMPAT */
	__u32 pid;
};

/* Added to the number of a 32-bit call that has no 64-bit namesake. */
#define DSW_SYSCALL_COMPAT 0x20000000

struct dsw_key_outcome {
	__u32 uid;
	__u32 error;
};

struct dsw_key_packet {
	__u8 family; /* 4 or 6 if the key has an address; else 0 */
	__u8 proto;
	__u16 flags; /* DSW_PACKET_* */
	__u16 sport; /* host byte order */
	__u16 dport;
};

#define DSW_PACKET_NON_IP (1U << 0)
#define DSW_PACKET_NO_PORTS (1U << 1)
/* Under src/any or dst/any: 0 for a host; /24, /16, /8; or /64, /48, /32. */
#define DSW_PACKET_LEVEL_SHIFT 14

#define DSW_VLAN_TAGGED 0x1000U
#define DSW_IFNAME_SIZE 16

#define DSW_MONITOR_OWNED (1U << 0) /* stops when its starter closes */
#define DSW_MONITOR_MANUAL (1U << 1) /* ticks only on DSW_IOC_STEP */

struct dsw_info {
	char name[DSW_NAME_SIZE];
	struct dsw_params params;
	struct dsw_source source;
	__u32 flags; /* DSW_MONITOR_* */
	__u32 nr_lasting_progs; /* a skipped run of one flags answers for good */
	__u64 started_ns; /* set by the module */
	__u64 root_bytes; /* set by the module */
};

struct dsw_bounds {
	__u64 estimate;
	__u64 low;
	__u64 high;
};

/* Why an answer is not guaranteed. */
#define DSW_REASON_BUDGET (1U << 0) /* a sketch passed its error budget */
#define DSW_REASON_SKIPPED (1U << 1) /* events went uncounted */
#define DSW_REASON_LATE_TICK (1U << 2) /* the window's edge is off */
#define DSW_REASON_TARDY (1U << 3) /* an event passed the tardiness */
#define DSW_REASON_OVERFLOW (1U << 4) /* a total outgrew its bits */
#define DSW_REASON_FAILED (1U << 5) /* see enum dsw_failure */
#define DSW_REASON_STALE (1U << 6) /* a fleet's host is silent or in doubt */
#define DSW_REASON_NO_SITE (1U << 7) /* a new CPU is not being counted */

/* Why a monitor stopped ticking. Its last good snapshot stays readable. */
enum dsw_failure {
	DSW_FAILURE_NONE,
	DSW_FAILURE_RING_POSITION,
	DSW_FAILURE_RECORD_LENGTH,
	DSW_FAILURE_RECORD_KIND,
	DSW_FAILURE_RECORD_SITE,
	DSW_FAILURE_RECORD_VALUE,
	DSW_FAILURE_TOO_MANY_KEYS,
	DSW_FAILURE_TICK_PROGRAM,
};

/* Received by the root since the start. */
struct dsw_traffic {
	__u64 records;
	__u64 words;
	__u64 bytes;
};

struct dsw_summary {
	__u64 ticks; /* closed since the start; names the snapshot */
	__u64 end_ns; /* when the newest of them closed */
	struct dsw_bounds total; /* weight in the window */
	struct dsw_bounds values; /* number of values in the window */
	__u64 others_high; /* no unlisted key has more */
	__u64 events_seen; /* since the start, as of the sites' last totals */
	struct dsw_traffic sent;
	__u32 reasons; /* DSW_REASON_*; 0 means guaranteed */
	__u32 failure; /* enum dsw_failure */
	__u32 nr_items;
	__u32 nr_bins;
	__u32 nr_key_bins;
	__u32 reserved0;
	__u64 reserved[3];
};

#define DSW_ITEM_FREQUENT (1U << 0)

struct dsw_item {
	__u64 key[DSW_KEY_WORDS];
	struct dsw_bounds count;
	__u32 flags; /* DSW_ITEM_* */
	__u32 reserved;
};

struct dsw_quantile {
	__u32 phi_ppb; /* in */
	__u32 reserved;
	__u64 low; /* out; both 0 while the window has no values */
	__u64 high;
};

/* One step of the distribution of values, which is listed in rising order. */
struct dsw_bin {
	__u64 low;
	__u64 high;
	__u64 mass; /* only its share of the sum over all bins has meaning */
};

/* One step of a key's own distribution: an eighth of an octave of values. */
struct dsw_key_bin {
	__u64 low;
	__u64 high;
	struct dsw_bounds count;
	__u32 item; /* its index among the items */
	__u32 reserved;
};

struct dsw_site_info {
	__u64 total;
	__u64 values;
	__u64 records;
	__u32 nr_keys;
	__u32 reasons;
};

/* A caller's array. The module fills as much of it as it has entries for. */
struct dsw_array {
	__u64 address;
	__u32 capacity;
	__u32 reserved;
};

/* DSW_PROTOCOL_FINE, DSW_IOC_SETTLE, DSW_IOC_COLUMNS and DSW_IOC_CUT. */
#define DSW_FEATURE_FINE (1U << 0)
/* The fields from DSW_FIELD_TID to DSW_FIELD_DST_ANY. */
#define DSW_FEATURE_KEYS (1U << 1)

struct dsw_version {
	__u32 abi;
	__u32 features; /* DSW_FEATURE_* */
	char release[24];
};

struct dsw_start {
	struct dsw_info info; /* in and out */
	__u32 abi; /* DSW_ABI_VERSION */
	__s32 tick_prog_fd; /* a raw tracepoint program */
	/* The BPF ring buffer, as the caller has mapped it. */
	__u64 consumer_address;
	__u64 producer_address; /* the data follows this page */
	__u64 ring_bytes;
	struct dsw_array held_fds; /* __s32: BPF links and packet sockets */
	struct dsw_array event_prog_fds; /* __s32: watched for skipped runs */
};

struct dsw_name {
	char name[DSW_NAME_SIZE];
};

struct dsw_list {
	struct dsw_array infos; /* struct dsw_info */
	__u32 nr_monitors; /* out */
	__u32 reserved;
};

/* Everything that one call returns comes from one snapshot. */
struct dsw_query {
	__u32 phi_ppb; /* 0 is the monitor's own */
	__u32 flags;
	struct dsw_array items; /* struct dsw_item, largest first */
	struct dsw_array quantiles; /* struct dsw_quantile, in and out */
	struct dsw_array bins; /* struct dsw_bin */
	struct dsw_array sites; /* struct dsw_site_info */
	struct dsw_summary summary; /* out */
};

/*
 * A query, and more figures for each item. The cells are a row for any key that
 * is not listed and then a row for each item, with one cell for each column. A
 * quantile's cell has low > high if the key has no values, and a high of all
 * ones if it has no upper bound.
 */
struct dsw_columns {
	struct dsw_query query;
	struct dsw_array columns; /* __u32, in; each must be kept */
	struct dsw_array
		cells; /* struct dsw_bounds; only whole rows are filled */
	struct dsw_array
		key_bins; /* struct dsw_key_bin, by item and then value */
};

struct dsw_count {
	__u32 phi_ppb; /* 0 is the monitor's own */
	__u32 flags;
	struct dsw_item item; /* key in, the rest out */
	struct dsw_summary summary; /* out */
};

#define DSW_IOC_MAGIC 0xD5

#define DSW_IOC_VERSION _IOR(DSW_IOC_MAGIC, 0, struct dsw_version)
#define DSW_IOC_START _IOWR(DSW_IOC_MAGIC, 1, struct dsw_start)
#define DSW_IOC_STOP _IOW(DSW_IOC_MAGIC, 2, struct dsw_name)
#define DSW_IOC_LIST _IOWR(DSW_IOC_MAGIC, 3, struct dsw_list)
#define DSW_IOC_OPEN _IOWR(DSW_IOC_MAGIC, 4, struct dsw_info) /* name in */
#define DSW_IOC_QUERY _IOWR(DSW_IOC_MAGIC, 5, struct dsw_query)
#define DSW_IOC_COUNT _IOWR(DSW_IOC_MAGIC, 6, struct dsw_count)
#define DSW_IOC_STEP _IO(DSW_IOC_MAGIC, 7)
/* Takes the slack out of every snapshot, until this descriptor is closed. */
#define DSW_IOC_SETTLE _IO(DSW_IOC_MAGIC, 8)
#define DSW_IOC_COLUMNS _IOWR(DSW_IOC_MAGIC, 9, struct dsw_columns)
/* Ends the open tick of a whole-stream monitor now. For its owner. */
#define DSW_IOC_CUT _IO(DSW_IOC_MAGIC, 10)

#endif /* _UAPI_DSW_H */
