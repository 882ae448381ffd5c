// SPDX-License-Identifier: GPL-2.0
/* --key: the fields that tell one key from another. */
#include <strings.h>

#include "common/error.h"
#include "common/parse.h"
#include "options/table.h"

#define SYSCALL_KEYS "syscall, pid, comm, uid, cgroup and errno"
#define PACKET_KEYS \
	"src, dst, src/24, dst/24/64, sport, dport, proto, pair and flow"

static const struct key_name {
	const char *name;
	bool packets;
	u8 fields[DSW_FIELDS_MAX];
} key_names[] = {
	{ "syscall", false, { DSW_FIELD_SYSCALL } },
	{ "pid", false, { DSW_FIELD_PID } },
	{ "comm", false, { DSW_FIELD_COMM } },
	{ "uid", false, { DSW_FIELD_UID } },
	{ "cgroup", false, { DSW_FIELD_CGROUP } },
	{ "errno", false, { DSW_FIELD_ERRNO } },
	{ "src", true, { DSW_FIELD_SRC } },
	{ "dst", true, { DSW_FIELD_DST } },
	{ "sport", true, { DSW_FIELD_SPORT } },
	{ "dport", true, { DSW_FIELD_DPORT } },
	{ "proto", true, { DSW_FIELD_PROTO } },
	{ "pair", true, { DSW_FIELD_SRC, DSW_FIELD_DST } },
	{ "flow",
	  true,
	  { DSW_FIELD_PROTO, DSW_FIELD_SRC, DSW_FIELD_SPORT, DSW_FIELD_DST,
	    DSW_FIELD_DPORT } },
};

static const struct key_name *find_key(const char *text, size_t length)
{
	for (size_t i = 0; i < ARRAY_SIZE(key_names); i++) {
		if (strlen(key_names[i].name) == length &&
		    !strncasecmp(key_names[i].name, text, length))
			return &key_names[i];
	}
	return NULL;
}

static int refuse_key(const struct dsw_parser *parser, const char *text,
		      const struct key_name *key)
{
	if (parser->options->mode == DSW_MODE_REPLAY)
		return dsw_option_refuse(
			parser, text,
			"a capture's keys are " PACKET_KEYS
			"; for a log's column use --key-column");
	if (parser->options->source.kind == DSW_SOURCE_PACKETS)
		return dsw_option_refuse(
			parser, text, "the keys of packets are " PACKET_KEYS);
	return dsw_option_refuse(
		parser, text, "the keys of syscalls are " SYSCALL_KEYS "%s",
		key ? "; for this one name the source 'packets'" : "");
}

/* @lengths is what follows "src/" or "dst/". */
static bool parse_prefix(const char *lengths, u8 prefix[2])
{
	char ipv4[DSW_INTERFACE_NAME_SIZE], *ipv6;
	u64 bits4, bits6 = 128;

	snprintf(ipv4, sizeof(ipv4), "%s", lengths);
	ipv6 = strchr(ipv4, '/');
	if (ipv6)
		*ipv6++ = '\0';
	if (dsw_parse_u64(ipv4, &bits4) || bits4 > 32 ||
	    (ipv6 && dsw_parse_u64(ipv6, &bits6)) || bits6 > 128)
		return false;
	prefix[0] = bits4;
	prefix[1] = bits6;
	return true;
}

static int set_prefix(struct dsw_parser *parser, const char *text,
		      const struct key_name *key)
{
	struct dsw_source *source = &parser->options->source;
	u8 field = key->fields[1] ? DSW_FIELD_NONE : key->fields[0];

	if (field != DSW_FIELD_SRC && field != DSW_FIELD_DST)
		return dsw_option_refuse(
			parser, text,
			"only src and dst take a prefix, as in src/24,dst/24");
	if (!parse_prefix(strchr(text, '/') + 1, field == DSW_FIELD_SRC ?
							 source->src_prefix :
							 source->dst_prefix))
		return dsw_option_refuse(
			parser, text,
			"give up to 32 bits for IPv4, then up to 128 for IPv6, as in %s/24/64",
			key->name);
	return 0;
}

static int add_key(struct dsw_parser *parser, const char *text)
{
	struct dsw_options *options = parser->options;
	size_t length = strcspn(text, "/");
	const struct key_name *key = find_key(text, length);
	u8 *fields = options->source.fields;

	if (!key ||
	    key->packets != (options->mode == DSW_MODE_REPLAY ||
			     options->source.kind == DSW_SOURCE_PACKETS))
		return refuse_key(parser, text, key);

	/* No source has as many fields as there is room for. */
	for (const u8 *field = key->fields; *field; field++) {
		if (memchr(fields, *field, DSW_FIELDS_MAX))
			return dsw_option_refuse(
				parser, text,
				"repeats a field of the key; name each once");
		fields[strnlen((char *)fields, DSW_FIELDS_MAX - 1)] = *field;
	}
	return text[length] ? set_prefix(parser, text, key) : 0;
}

int dsw_set_key(struct dsw_parser *parser, const char *text)
{
	return dsw_option_each(parser, text, add_key);
}
