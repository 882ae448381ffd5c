# SPDX-License-Identifier: GPL-2.0
# Runs each fuzz/NAME_fuzz.c under libFuzzer, ASan and UBSan, from the optional
# fuzz/NAME.seeds/ and with the optional fuzz/NAME.dict. The corpus and any
# failing input stay in build/fuzz/NAME/. FUZZ_SEED=0 takes a random seed.

FUZZ ?= $(patsubst selftests/fuzz/%_fuzz.c,%,$(wildcard selftests/fuzz/*_fuzz.c))
FUZZ_SECONDS ?= 5
FUZZ_SEED ?= 1
FUZZ_RUNS := $(FUZZ:%=fuzz-%)

fuzz:
	@packaging/install-packages build test fuzz
	@$(MAKE) -s $(PARALLEL) generated
	@$(MAKE) -s -k $(PARALLEL) BUILD=$(BUILD)/fuzz BPF_BUILD=$(BUILD) CC=$(CLANG) \
		CFLAGS='$(SANITIZERS) -fsanitize=fuzzer-no-link' fuzzers

fuzzers: $(FUZZ_RUNS)

$(BUILD)/%_fuzz: $(BUILD)/obj/selftests/fuzz/%_fuzz.o $(BUILD)/libdsw.a
	$(CC) $(ALL_CFLAGS) -fsanitize=fuzzer $(LDFLAGS) $^ $(LIBS) -ljansson $(LDLIBS) -o $@

$(FUZZ_RUNS): fuzz-%: $(BUILD)/%_fuzz
	@mkdir -p $(BUILD)/$*/corpus
	@if $(FIXED_LAYOUT) $< -seed=$(FUZZ_SEED) -max_total_time=$(FUZZ_SECONDS) \
		-timeout=60 -artifact_prefix=$(BUILD)/$*/ \
		$(addprefix -dict=,$(wildcard selftests/fuzz/$*.dict)) \
		$(BUILD)/$*/corpus $(wildcard selftests/fuzz/$*.seeds) \
		> $(BUILD)/$*/log 2>&1; then \
		echo "PASS fuzz $*: passed=1 failed=0 skipped=0" \
			"($$(grep -a '^Done ' $(BUILD)/$*/log))"; \
	else \
		tail -n 80 $(BUILD)/$*/log; \
		echo "FAIL fuzz $*: passed=0 failed=1 skipped=0"; exit 1; \
	fi

.PHONY: fuzz fuzzers $(FUZZ_RUNS)
