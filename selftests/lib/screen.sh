# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# shellcheck disable=SC2154 # test.sh, which is sourced first, sets $tmp
# Drives a program in a terminal, through a tmux server of the test's own.

screen=''

term() {
	LC_ALL=C.UTF-8 tmux -u -f /dev/null -S "$tmp/tmux" "$@"
}

# Kills first: a hang-up can leave LeakSanitizer's check at exit spinning.
close_terminal() {
	local session

	if session=$(term display-message -p '#{pane_pid}' 2>/dev/null); then
		ps -o pid= -s "$session" | xargs -r kill -KILL 2>/dev/null || true
	fi
	term kill-server 2>/dev/null || true
}

# open_terminal COLUMNS LINES: with a shell at its prompt, in $tmp.
open_terminal() {
	defer close_terminal
	term new-session -d -x "$1" -y "$2" -c "$tmp" -- env -u NO_COLOR \
		TERM=screen PS1='ready> ' HISTFILE= bash --norc --noediting
	term set-option status off \; resize-window -x "$1" -y "$2"
	wait_screen 'ready>'
	modes_at_prompt=$(terminal_modes)
}

terminal_modes() {
	stty -g -F "$(term display-message -p '#{pane_tty}')"
}

# enter COMMAND-LINE
enter() {
	term send-keys -l "$1"
	term send-keys Enter
}

# show COMMAND-LINE: its pid goes to $tmp/pid and its status to the screen.
show() {
	enter "printf '\\033[H\\033[2J'; bash -c 'echo \$\$ >pid; exec \"\$@\"' - $1; echo \"status \$?.\""
}

press() {
	term send-keys "$@"
}

screen_matches() {
	screen=$(term capture-pane -p)
	[[ $screen =~ $1 ]]
}

screen_lacks() {
	! screen_matches "$1"
}

# Keeps the last capture in $screen, and prints it if the wait fails.
wait_on_screen() {
	local end=$((SECONDS + DEADLINE_S))

	until "$@"; do
		((SECONDS < end)) || fail "timed out: $*"$'\n'"$screen"
		pause 20
	done
}

# wait_screen REGEX...: each in turn. A frame can be captured half drawn, so
# whatever must be there is waited for.
wait_screen() {
	local pattern

	for pattern; do
		wait_on_screen screen_matches "$pattern"
	done
}

wait_gone() {
	wait_on_screen screen_lacks "$1"
}

# The shell has its own screen, cursor, keypad and modes back.
is_restored() {
	[[ $(term display-message -p \
		'#{alternate_on}#{cursor_flag}#{keypad_cursor_flag}') == 010 &&
		$(terminal_modes) == "$modes_at_prompt" ]]
}

# wait_exit STATUS
wait_exit() {
	wait_screen "status $1\\."
	wait_on_screen is_restored
}
