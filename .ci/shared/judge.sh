#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Replays against an outside exact count at every tick. SEEDS='1 2 3' asks for
# every shape in the whole matrix of settings with those seeds, which is slow.
# shellcheck source=selftests/lib/test.sh
. "$(dirname "$0")/../../build/selftests/lib/test.sh"

SHAPES=(zipf drift collapse flood flap uneven sparse weighted late calls elephant)
COLUMN_LIST=events,sum,p50,p99,max

# judge INPUT LOG 'OPTION...' 'JUDGE_OPTION...'
judge() {
	# shellcheck disable=SC2086 # the options are lists of words
	dswctl replay "$1" --json $3 | "$SHARED/tools/judge" "$2" $4 |
		sed "s|^|${1##*/} $3: |"
}

# judge_shape SHAPE SEED SITES RATE 'EPS PHI [--tail]'...
judge_shape() {
	local log=$tmp/$1-$2-$3.csv setting eps phi tail

	"$SHARED/tools/make-stream" "$1" --seed "$2" --sites "$3" --rate "$4" >"$log"
	for setting in "${@:5}"; do
		read -r eps phi tail <<<"$setting"
		setting="--eps $eps --phi $phi $tail"
		judge "$log" "$log" "$setting" "$setting --fine"
	done
	rm "$log"
}

words() {
	dswctl replay "$@" --json --top 1 | tail -n 1 | jq .sent.words
}

# The tuned rule's limit, of 0.3, is held against the count that the judge prints.
test_few_words_are_sent() {
	local shape shapes=(zipf flood weighted) limit line paper

	[[ ! ${SEEDS-} ]] || shapes=("${SHAPES[@]}")
	for shape in "${shapes[@]}"; do
		"$SHARED/tools/make-stream" "$shape" >"$tmp/$shape.csv"
		limit=0.5
		[[ $shape != weighted ]] || limit=1.2
		line=$(judge "$tmp/$shape.csv" "$tmp/$shape.csv" '' "--fine --max-ratio $limit")
		echo "$line"
		paper=${line##*paper }
		(($(words "$tmp/$shape.csv" --protocol tuned) * 10 <= ${paper%%,*} * 3))
	done
}

test_columns() {
	local shape engine=native

	for shape in calls elephant flood late; do
		"$SHARED/tools/make-stream" "$shape" --rate "${RATE:-500}" >"$tmp/log.csv"
		judge "$tmp/log.csv" "$tmp/log.csv" "--columns $COLUMN_LIST --engine $engine" \
			"--fine --columns $COLUMN_LIST"
		[[ $engine == bpf ]] && engine=native || engine=bpf
	done
}

# Sites purge a log's keys only if, as live ones, they have no tardiness.
test_purged_keys() {
	"$SHARED/tools/make-stream" flood --sites 1 --rate 1500 >"$tmp/log.csv"
	judge "$tmp/log.csv" "$tmp/log.csv" '--tardiness 0 --weight events' \
		'--fine --max-ratio 0.5'
	"$SHARED/tools/make-stream" weighted --sites 1 --rate 1500 >"$tmp/log.csv"
	judge "$tmp/log.csv" "$tmp/log.csv" '--tardiness 0' '--fine --max-ratio 1.2'
}

test_other_settings() {
	local shape seed sites

	for shape in "${SHAPES[@]}"; do
		[[ ${SEEDS-} ]] || judge_shape "$shape" 2 $((${#shape} % 2 ? 1 : 8)) 300 \
			'0.1 0.2 --tail' '0.01 0.02 --tail'
		for seed in ${SEEDS-}; do
			for sites in 1 4 64; do
				judge_shape "$shape" "$seed" $sites "${RATE:-5000}" \
					{'0.1 0.2','0.01 0.02','0.001 0.002'}{,' --tail'}
			done
		done
	done
}

test_the_other_protocols() {
	local protocol

	"$SHARED/tools/make-stream" late --rate 500 >"$tmp/late.csv"
	for protocol in tuned paper simple; do
		judge "$tmp/late.csv" "$tmp/late.csv" \
			"--protocol $protocol --tardiness 4s" '--max-ratio 1.1'
	done
}

test_web_log() {
	local log=$SHARED/data/nasa-http.csv

	judge "$log" "$log" '-w 1h --tick 1m' '--window 3600 --tick 60 --fine'
}

test_captures() {
	local capture key weight settings=('src bytes')

	[[ ! ${SEEDS-} ]] || settings=({src,dst}' '{events,bytes})
	for capture in "$SHARED"/data/captures/*; do
		for key in "${settings[@]}"; do
			read -r key weight <<<"$key"
			"$SHARED/tools/capture-to-log" "$capture" --key "$key" \
				--weight "$weight" >"$tmp/log.csv"
			judge "$capture" "$tmp/log.csv" "--key $key --weight $weight" --fine
		done
	done
}

tap_main "$@"
