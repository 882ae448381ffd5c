# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# shellcheck disable=SC2154 # test.sh, which is sourced first, sets $tmp
# Starts dswctl serve on loopback and scrapes it, with bash alone.

port='' page=''

# start_exporter [ARGUMENT...]: as "serve", on a free port, which sets $port.
start_exporter() {
	start serve dswctl serve --listen 127.0.0.1:0 "$@"
	wait_until grep -q '/metrics$' "$tmp/serve.err"
	port=$(sed -n 's|.*:\([0-9]*\)/metrics$|\1|p' "$tmp/serve.err")
}

# request METHOD PATH: prints the whole reply.
request() {
	local socket

	exec {socket}<>"/dev/tcp/127.0.0.1/$port"
	printf '%s %s HTTP/1.0\r\n\r\n' "$1" "$2" >&"$socket"
	timeout "$DEADLINE_S" cat <&"$socket"
	exec {socket}<&-
}

# page_has REGEX: scrapes into $page, and looks for a whole line.
page_has() {
	page=$(request GET /metrics)
	page=${page#*$'\r\n\r\n'}
	grep -qxE -- "$1" <<<"$page"
}

page_lacks() {
	! page_has "$1"
}

# sample SERIES: its value in $page.
sample() {
	local text

	text=$(grep -F -- "$1 " <<<"$page") || fail "no $1 in: $page"
	echo "${text##* }"
}
