#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Fleets on a real nats-server, all in namespaces of the test's own. How long a
# fault takes to show and to mend is checked on a stepped clock, in unit/.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"
# shellcheck source=selftests/lib/fleet.sh
. "$SUITE/lib/fleet.sh"
# shellcheck source=selftests/lib/metrics.sh
. "$SUITE/lib/metrics.sh"
# shellcheck source=selftests/lib/screen.sh
. "$SUITE/lib/screen.sh"

WHOLE=(--window all --tick $((100 * SLOWDOWN))ms)
THIN=203.0.113.7

# All that has been sent.
declare -A counts=() sizes=()
total=0

on_host() {
	nsenter --net="/proc/${pid_of[net$1]}/ns/net" "${@:2}"
}

# add_host N: a namespace with a veth pair to watch, and an uplink to this one.
add_host() {
	start "net$1" unshare --net sh -c 'echo ready; exec sleep 3600'
	wait_until test -s "$tmp/net$1.out"
	on_host "$1" make_veth
	ip -batch - <<-EOF
		link add hub$1 type veth peer name uplink netns ${pid_of[net$1]}
		address add 10.9.$1.1/24 dev hub$1
		link set hub$1 up
	EOF
	on_host "$1" ip -batch - <<-EOF
		address add 10.9.$1.2/24 dev uplink
		link set uplink up
	EOF
}

# start_live N OPTION...
start_live() {
	start "host$1" nsenter --net="/proc/${pid_of[net$1]}/ns/net" \
		dswctl publish edge --fleet "nats://10.9.$1.1" --host "h$1" \
		packets -i veth1 --direction in "${@:2}"
}

# add_hosts COUNT OPTION...
add_hosts() {
	local host

	for host in $(seq "$1"); do
		add_host "$host"
		start_live "$host" "${@:2}"
	done
	for host in $(seq "$1"); do
		wait_publishing "host$host"
	done
}

# send HOST [SOURCE COUNT SIZE]...
send() {
	on_host "$1" send_from "${@:2}"
	shift
	while (($#)); do
		counts[$1]=$((${counts[$1]-0} + $2)) sizes[$3]=$((${sizes[$3]-0} + $2))
		total=$((total + $2))
		shift 3
	done
}

# check_sent ANSWER
check_sent() {
	local name truth=()

	for name in "${!sizes[@]}"; do
		truth+=(--value "$name=${sizes[$name]}")
	done
	for name in "${!counts[@]}"; do
		truth+=("$name=${counts[$name]}")
	done
	check_answer "${truth[@]}" <<<"$1"
}

# Waits for a guaranteed answer that has seen all that was sent, and checks it.
wait_right() {
	catch_up
	wait_json viewer ".guaranteed and .events_seen >= $total"
	check_sent "$line"
}

# start_log NAME ROWS [OPTION...]: publishes the rows of a log of time,key,value.
start_log() {
	printf 'time,key,value\n%b' "$2" >"$tmp/$1.csv"
	start "$1" dswctl publish edge --fleet "$URL" --host "$1" \
		--replay "$tmp/$1.csv" "${@:3}"
	wait_publishing "$1"
}

test_eight_hosts_find_the_key_that_none_has_in_its_top_five() {
	local host key

	start_server
	add_hosts 8 "${WHOLE[@]}"
	start_viewer
	for host in {1..8}; do
		for key in {1..5}; do
			send "$host" "10.$host.0.$key" $((300 + 40 * key + host)) \
				$((60 + 97 * key + 83 * host))
		done
		send "$host" $THIN $((100 + host)) 1514 192.0.2.1 9 60
	done
	wait_right

	run dswctl show edge --fleet "$URL" --json --quantiles p1,p10,p33,p66,p95
	assert_status 0
	check_sent "$out"
	assert_json "$out" '.sites == 8, .root == "user", .eps == 0.01,
		(.hosts[] | .status == "ok"),
		(.items[0] | .key == "'$THIN'" and .frequent)'
}

test_a_restarted_server_and_a_cut_are_flagged_and_mended() {
	start_server
	add_hosts 2 "${WHOLE[@]}"
	start_viewer
	send 1 10.0.0.1 1000 100
	wait_right

	stop server KILL
	wait_json viewer '.reasons == ["stale"] and (.notice | test("server"))'
	send 2 10.0.0.2 2000 200
	start_server
	wait_right
	assert_json "$line" '.messages.lost > 0'

	ip link set hub2 down
	wait_json viewer '[.hosts[].status] == ["ok", "stale"]'
	assert_json "$line" '.guaranteed == false, (.notice | test("h2"))'
	send 2 10.0.0.3 4000 300
	wait_until grep -q 'lost the server.*connected again.*lost' -z "$tmp/host2.err"
	catch_up
	wait_json viewer
	assert_json "$line" '.guaranteed == false'
	ip link set hub2 up
	wait_right
}

test_a_killed_publisher_is_stale_and_a_stopped_one_has_left() {
	local window=(--window 4s --tick 1s)

	start_server
	add_hosts 2 "${window[@]}"
	start_viewer
	wait_json viewer '.guaranteed and .sites == 2'
	on_host 2 send_from 10.0.0.9 500 100
	wait_json viewer '.total.low > 450'
	stop host2 KILL
	wait_json viewer '[.hosts[].status] == ["ok", "stale"]'
	assert_json "$line" '.reasons | index("stale")'
	wait_json viewer '.sites == 1'
	assert_json "$line" '.guaranteed == false, .total.high == 0'

	start_live 2 "${window[@]}"
	wait_json viewer '.hosts[1].detail // "" | test("restarted")'
	wait_json viewer '.guaranteed and .sites == 2'
	send 2 10.0.0.2 700 100
	wait_json viewer '.events_seen == 700'
	# A tick that a busy machine held up is no fault of the fleet's.
	assert_json "$line" '.reasons - ["late_tick"] == [],
		(.items | length == 1 and .[0].low <= 700 and .[0].high >= 700)'

	stop host2
	assert_status 0
	wait_json viewer '.guaranteed and [.hosts[].status] == ["ok", "left"]'
	assert_json "$line" '.sites == 1, .total.high == 0'
}

test_a_publisher_that_is_started_again_lacks_its_past() {
	start_server
	add_hosts 1 "${WHOLE[@]}"
	start_viewer
	start_exporter --fleet "$URL"
	send 1 10.0.0.1 3000 100
	wait_right
	wait_until page_has 'dsw_events_seen_total\{monitor="edge"\} 3000'
	stop host1
	wait_until page_has 'dsw_sites\{monitor="edge"\} 0'
	assert_eq "$(sample 'dsw_events_seen_total{monitor="edge"}')" 3000
	assert_eq "$(sample 'dsw_sites_in_doubt{monitor="edge"}')" 0

	start_live 1 "${WHOLE[@]}"
	wait_publishing host1
	send 1 10.0.0.1 1000 100
	wait_json viewer '.events_seen == 1000 and .total.high < 2000'
	assert_json "$line" '.guaranteed == false, (.notice | test("h1.*restarted"))'
	wait_until page_has 'dsw_events_seen_total\{monitor="edge"\} 4000'
}

test_the_exporter_shows_an_outage_for_as_long_as_it_lasts() {
	start_server
	start_log a '1,x,5\n' -w all
	start_exporter --fleet "$URL" --forget 2s
	wait_until page_has 'dsw_guaranteed\{monitor="edge"\} 1'
	assert_eq "$(sample 'dsw_monitor_up{monitor="edge"}')" 1

	stop a KILL
	wait_until page_has 'dsw_sites\{monitor="edge"\} 0'
	assert_lacks "$page" dsw_host_in_doubt
	assert_eq "$(sample 'dsw_monitor_up{monitor="edge"}')" 0
	assert_eq "$(sample 'dsw_guaranteed{monitor="edge"}')" 0

	stop server KILL
	wait_until grep -q 'cannot reconnect.*nats-server runs there' "$tmp/serve.err"
	wait_until page_has 'dsw_up 0'
	start_server
	start_log a '1,x,5\n' -w all
	wait_until page_has 'dsw_guaranteed\{monitor="edge"\} 1'
	assert_eq "$(sample 'dsw_monitor_up{monitor="edge"}')" 1
	grep -qx 'dsw_up 1' <<<"$page"
}

test_a_small_max_payload_is_honoured_or_refused_on_connecting() {
	local key rows='' truth=()

	for key in {1..40}; do
		printf -v key '%02000d' "$key"
		rows+="1,$key,5\n" truth+=("$key=1")
	done
	echo 'max_payload: 9000' >"$tmp/server.conf"
	start_server --config "$tmp/server.conf"
	start_log a "$rows" -w all
	start_viewer --top all
	wait_json viewer '.guaranteed and (.items | length == 40)'
	check_answer --value 5=40 "${truth[@]}" <<<"$line"
	assert_json "$line" '.messages.lost == 0'

	stop server
	echo 'max_payload: 4096' >"$tmp/server.conf"
	start_server --config "$tmp/server.conf"
	finish a
	assert_match "$status $err" '^1 .*max_payload of 4096 bytes'
	run dswctl publish edge --fleet "$URL" packets -i veth0
	assert_match "$status $err" '^1 .*max_payload of 4096 bytes'
	assert_lacks "$err" publishing
}

test_a_host_with_dots_is_permitted_as_the_manual_spells_it() {
	local host=web1.example.com

	cat >"$tmp/server.conf" <<-EOF
		authorization { timeout: 60, users: [
		  { user: web1, password: "x", permissions: {
		      publish: "dsw.*.host.web1%2Eexample%2Ecom",
		      subscribe: "dsw.*.*.web1%2Eexample%2Ecom" } }
		  { user: viewer, password: "x", permissions: {
		      publish: "dsw.*.ask.*", subscribe: "dsw.*.host.*" } }
		] }
	EOF
	echo web1:x >"$tmp/web1"
	echo viewer:x >"$tmp/viewer"
	start_server --config "$tmp/server.conf"
	start_log $host '1,x,5\n' -w all --fleet-creds "$tmp/web1"
	start_viewer --fleet-creds "$tmp/viewer"
	wait_json viewer ".guaranteed and .hosts[0].name == \"$host\""

	run dswctl publish edge --fleet "$URL" --fleet-creds "$tmp/web1" \
		--host web2.example.com --replay "$tmp/$host.csv" -w all
	assert_match "$status $err" '^1 .*web2%2Eexample%2Ecom.*%2E for a dot'
}

test_replays_meet_the_guarantees_against_their_logs() {
	local host truth

	start_server
	for host in a b c; do
		make_log 6000 400 4 "key with a long prefix " |
			awk -F, -v skip=$host 'NR == 1 { print "time,key,value"; next }
				substr("abc", NR % 3 + 1, 1) != skip {
					print $2 "," substr($6, 1, 26) "," $4 % 3000 }' \
				>"$tmp/$host.csv"
		start $host dswctl publish edge --fleet "$URL" --host $host \
			--replay "$tmp/$host.csv" --until 12 --window 5s --tail
	done
	mapfile -t truth < <(awk -F, 'FNR > 1 && $1 >= 7 && $1 < 12 {
			keys[$2]++; values[$3]++ }
		END { for (v in values) print "--value=" v "=" values[v]
			for (k in keys) print k "=" keys[k] }' "$tmp"/[abc].csv)
	start_viewer
	wait_json viewer '.guaranteed and .sites == 3'
	check_answer --tail "${truth[@]}" <<<"$line"
	assert_json "$line" '.tail, (.hosts[] | .tick == 95), .quantiles[-1].phi == 0.999'
}

test_a_replay_plays_to_its_end_and_leaves() {
	start_server
	start_viewer
	wait_json viewer '.notice | test("no host publishes")'
	assert_json "$line" '.guaranteed == false'
	start_log a '1,x,5\n1,x,5\n1e6,y,7\n' --window 2s
	wait_json viewer '[.items[] | .key, .estimate] == ["x", 2]'
	wait_json viewer '[.items[] | .key, .estimate] == ["y", 1]'
	finish a
	assert_status 0
	wait_json viewer '.guaranteed and .hosts[0].status == "left"'
}

test_other_settings_twins_and_junk_are_named() {
	local odd=$'a.b *>\e[2J' socket

	start_server
	start_log a '1,x,5\n' --window all
	start_log b '1,x,5\n' --window all
	start odd dswctl publish edge --fleet "$URL" --host "$odd" \
		--replay "$tmp/a.csv" --window all --eps 2%
	start_viewer
	wait_json viewer '.guaranteed and (.hosts | length == 3)'
	assert_json "$line" '.sites == 2, .total.estimate == 2, (.hosts[1] |
		.name == "a.b *>\u001b[2J" and .detail == "left out: its eps is 2%, not 1%")'
	run dswctl show edge --fleet "$URL"
	assert_contains "$out" 'a.b *>\x1b[2J: left out'
	assert_lacks "$out$(<"$tmp/odd.err")" $'\e'

	exec {socket}<>/dev/tcp/127.0.0.1/4222
	printf '%s\r\n' 'CONNECT {}' 'PUB dsw.edge.host.a 4' junk \
		'PUB dsw.edge.host.%zz 0' '' 'PUB dsw.edge.ask.a 4' junk >&"$socket"
	wait_json viewer '.messages.malformed == 2 and .guaranteed and .sites == 2'

	start twin dswctl publish edge --fleet "$URL" --host b --replay "$tmp/b.csv" -w all
	wait_json viewer '.hosts[2].detail // "" | test("two publishers")'
	assert_json "$line" '.guaranteed == false'
	wait_until grep -q 'another publisher has this id' "$tmp/b.err"
	stop twin
	wait_json viewer '.guaranteed and .total.estimate == 2'
}

test_watch_serve_and_the_screen_follow_a_fleet() {
	start_server
	start watch dswctl watch edge --fleet "$URL" --json
	start_log a '1,x,5\n1,x,5\n' --window all
	start_log b '1,x,5\n' --window all
	open_terminal 100 30
	show "dswtop --monitor edge --fleet $URL"
	start_exporter --fleet "$URL"
	wait_json watch '.event == "frequent" and .key == "x"'
	wait_until page_has 'dsw_key_events\{monitor="edge",key="x"\} 3'
	promtool check metrics <<<"$page"
	wait_screen edge '2 hosts'

	stop b KILL
	wait_json watch '.event == "guarantee-lost"'
	wait_until page_has 'dsw_sites_in_doubt\{monitor="edge"\} 1'
	assert_eq "$(grep ^dsw_host_in_doubt <<<"$page")" \
		'dsw_host_in_doubt{monitor="edge",host="b",status="stale"} 1'
	promtool check metrics <<<"$page"
	wait_screen 'host b is stale: silent'
	press Tab
	stop a
	wait_screen $'\n  a .*left: its publisher' $'\n! b '
	press q
	wait_exit 0
}

make_certificate() {
	openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc \
		-config /dev/null -subj "/CN=$1" -keyout "$tmp/$1.key" \
		-out "$tmp/$1.pem" "${@:2}" 2>/dev/null
}

# refused PART OPTION...: dswctl show fails, says PART and keeps the secret.
refused() {
	run dswctl show edge "${@:2}"
	[[ $status != 0 ]] || fail "accepted: $*"
	assert_contains "$err" "$1"
	assert_lacks "$out$err" sesame
}

test_tls_and_credentials_come_from_files_and_are_never_printed() {
	local URL=tls://localhost ca=(--fleet-ca "$tmp/hub.pem")
	local cert=(--fleet-cert "$tmp/host.pem" --fleet-key "$tmp/host.key")

	make_certificate hub -addext subjectAltName=DNS:localhost
	make_certificate host
	echo ann:sesame >"$tmp/right"
	echo ann:sesame2 >"$tmp/wrong"
	cat >"$tmp/server.conf" <<-EOF
		tls { cert_file: "$tmp/hub.pem", key_file: "$tmp/hub.key",
			ca_file: "$tmp/host.pem", verify: true, timeout: 60 }
		authorization { timeout: 60, users: [{ user: ann, password: sesame,
			permissions: { subscribe: "dsw.edge.>" } }] }
	EOF
	start_server --config "$tmp/server.conf"
	start_log a '1,x,5\n' -w all "${ca[@]}" "${cert[@]}" --fleet-creds "$tmp/right"
	start_viewer "${ca[@]}" "${cert[@]}" --fleet-creds "$tmp/right"
	wait_json viewer '.guaranteed and .total.estimate == 1'
	assert_lacks "$(cat "$tmp"/{a,viewer}.{out,err})" sesame

	refused --fleet-creds --fleet "$URL" "${ca[@]}" "${cert[@]}" --fleet-creds "$tmp/wrong"
	refused --fleet-ca --fleet "$URL" "${cert[@]}" --fleet-creds "$tmp/right"
	refused --fleet-ca --fleet tls://127.0.0.1 "${ca[@]}" "${cert[@]}" \
		--fleet-creds "$tmp/right"
	refused 'cannot connect' --fleet "$URL" "${ca[@]}" --fleet-creds "$tmp/right"
	refused 'cannot read' --fleet "$URL" --fleet-creds ann:sesame
	refused 'URL with credentials' --fleet nats://ann:sesame@localhost
	refused 'give a URL like' --fleet nats://localhost:sesame
	run dswctl show other --fleet "$URL" "${ca[@]}" "${cert[@]}" --fleet-creds "$tmp/right"
	assert_status 1
	assert_contains "$err" 'Permissions Violation'
}

start_tls_server() {
	start_server --tls --tlscert "$tmp/$1.pem" --tlskey "$tmp/$1.key"
}

handshakes_failed() {
	(($(grep -c 'TLS handshake error' "$tmp/server.err") >= $1))
}

test_a_failed_reconnection_says_why_and_backs_off() {
	local URL=tls://localhost began

	make_certificate hub -addext subjectAltName=DNS:localhost
	make_certificate other -addext subjectAltName=DNS:localhost
	start_tls_server hub
	start_log a '1,x,5\n' -w all --fleet-ca "$tmp/hub.pem"
	start_viewer --fleet-ca "$tmp/hub.pem"
	wait_json viewer .guaranteed
	stop server KILL
	began=$SECONDS
	start_tls_server other
	wait_json viewer '.notice // "" | test("cannot reconnect.*certificate.*--fleet-ca")'
	wait_until grep -q 'cannot reconnect.*certificate.*--fleet-ca' "$tmp/a.err"

	# One of the two has then waited five times: 3.8 s, and load only adds to it.
	wait_until handshakes_failed 9
	((SECONDS - began >= 3)) || fail "no back-off: $(<"$tmp/server.err")"
	assert_eq "$(grep -c certificate "$tmp/a.err")" 1
}

test_wrong_calls_and_a_missing_server_or_library_are_explained() {
	local library

	refused 'nats-server runs there' --fleet "$URL"
	refused 'add --fleet URL' --fleet-ca x
	run dswctl publish edge packets
	assert_contains "$status $err" '2 dswctl: --fleet is missing'
	run dswctl publish edge --fleet "$URL" packets --eps 0.3%
	assert_contains "$status $err" '2 dswctl: --eps 0.3%'
	run dswtop packets --fleet "$URL"
	assert_contains "$status $err" '2 dswtop: --fleet views'
	start_server
	refused 'no host publishes edge' --fleet "$URL"

	library=$(LD_DEBUG=files dswctl show edge --fleet "$URL" 2>&1 |
		sed -n 's/.*calling init: \(.*libnats.*\)/\1/p') || true
	# shellcheck disable=SC2016 # for the inner shell
	run unshare --mount sh -ec 'mount --bind /dev/null "$0"
		dswctl --version; dswctl show edge --fleet "$1"' "$library" "$URL"
	assert_contains "$status $out" '1 dswctl '
	assert_contains "$err" 'install libnats'
}

tap_main --netns "$@"
