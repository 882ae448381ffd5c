#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A run must never pass by accident.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../lib/test.sh"

# judge SCRIPT: has the runner judge a shell test with this text.
judge() {
	printf '#!/bin/bash\n. %q\n%s\n' "$SUITE/lib/test.sh" "$1" >"$tmp/a_test.sh"
	chmod +x "$tmp/a_test.sh"
	ONLY='' run run_tests host "$tmp/a_test.sh"
}

test_failing_command_fails() {
	judge $'test_a() { false; true; }\ntest_b() { true; }\ntap_main'
	assert_status 1
	assert_contains "$out" 'passed=1 failed=1'
}

test_unlisted_skip_fails() {
	judge $'test_a() { skip no reason; }\ntap_main'
	assert_status 1
	assert_contains "$out" 'unexpected skip'
}

test_broken_plan_fails() {
	judge 'printf "1..2\nok 1 a\n"'
	assert_status 1
	judge true
	assert_status 1
}

test_exit_status_fails() {
	judge 'printf "1..1\nok 1 a\n"; exit 3'
	assert_status 1
	assert_contains "$out" 'exit status 3'
}

test_waits_for_lines_in_turn() {
	start feed sh -c 'printf "{\"n\":%d}\n" 1 2 3 4; exec sleep 600'
	wait_json feed '.n % 2 == 0'
	assert_eq "$line" '{"n":2}'
	wait_json feed '.n % 2 == 0'
	assert_eq "$line" '{"n":4}'
	stop feed INT
	assert_status 130
}

test_wait_fails_when_output_ends() {
	judge $'test_a() { start feed echo 1; wait_json feed ". == 2"; }\ntap_main'
	assert_status 1
	assert_contains "$out" 'no line of feed met'
}

tap_main "$@"
