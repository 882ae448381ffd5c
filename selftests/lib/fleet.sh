# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# shellcheck disable=SC2154,SC2034 # test.sh, sourced first, has these variables
# A NATS server in the test's own network namespace, and viewers of "edge" on it.

URL=nats://127.0.0.1:4222

# start_server [OPTION...]
start_server() {
	start server nats-server "$@"
	wait_until grep -q 'Server is ready' "$tmp/server.err"
}

# start_viewer [OPTION...]
start_viewer() {
	start viewer dswtop --monitor edge --fleet "$URL" --json --interval 250ms "$@"
}

# Makes wait_json ignore what the viewer has printed so far.
catch_up() {
	lines_seen[viewer]=$(wc -l <"$tmp/viewer.out")
}

# wait_publishing NAME
wait_publishing() {
	wait_until grep -q ': publishing' "$tmp/$1.err"
}
