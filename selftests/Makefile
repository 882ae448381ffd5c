# SPDX-License-Identifier: GPL-2.0
# To build and run one test, from the top directory:
#
#   make check T=unit/text_test              natively; T=unit runs the folder
#   make check T=unit/text_test SANITIZE=1   under ASan and UBSan
#   make check T=guest/module_test           in a guest, on 6.1
#   make check T=guest/module_test K=6.12    K is 6.1, 6.12, rt, newest or debug
#   selftests/vm/cross make check T=guest    on arm64; K is 6.1, 6.12 or 16k
#   make check T=unit/cli_test.sh ONLY=help  one function of a shell test
#
# And for everything:
#
#   make test         installs what is missing; all tests, here and in guests
#   make test-debug   all tests on a kernel with KASAN, lockdep and kmemleak
#   make test-arm64   the guest tests on arm64, also with 16 KiB pages
#   make test-newest  all tests on the newest kernel that Debian has
#   make lint         FILES= narrows it to some files or folders
#   make fuzz         FUZZ_SECONDS= each (5); FUZZ=NAME picks fuzz/NAME_fuzz.c
#
# Files in unit/, native/ and guest/ are found by name:
#
#   NAME_test.c, NAME_test.sh  a test; see lib/test.h and lib/test.sh
#   NAME.bpf.c                 becomes NAME.bpf.o, beside the tests
#   NAME_32.c                  a static 32-bit helper, with libc alone
#   any other .c               a helper, on every test's PATH
#   anything else              copied beside the tests, their working directory
#
# lib/*.c is linked into tests and helpers, and lib/tools/*.c are helpers. A
# guest test with a comment "Boot alone: [ARGUMENTS]" gets its own guest.
# A skip fails unless expected-skips lists it. The tests in project/ need the
# checkout, so they run from it and are not installed.

ifeq ($(wildcard Kbuild),)
# Run here, this takes the targets of the kernel's selftests.
all:
	$(MAKE) -C .. selftests
install run_tests:
	$(MAKE) -C .. selftests-$@ \
		$(if $(INSTALL_PATH),INSTALL_PATH=$(abspath $(INSTALL_PATH)))
.PHONY: all install run_tests
else

SUITE := $(BUILD)/selftests
INSTALL_PATH ?= $(BUILD)/kselftest_install
COLLECTIONS := unit native guest
# KSRC names a kernel tree to take the harness from, in place of Debian's.
KSELFTEST := $(if $(KSRC),$(KSRC)/tools/testing/selftests,$(DSW_CACHE)/kselftest)
HARNESS := $(KSELFTEST)/kselftest_harness.h
TEST_CFLAGS = -Iselftests -Iselftests/lib -isystem $(KSELFTEST) \
	-Wno-sign-compare -Wno-unused-parameter -Wno-missing-field-initializers
# gcc-multilib would supply asm/, but cannot be installed beside a cross compiler.
CFLAGS_32 = -m32 -idirafter /usr/include/$(TRIPLET)
CC_32 ?= $(CC) $(CFLAGS_32)
TEST_LIBS = $(SUITE)/libtest.a $(BUILD)/libdsw.a
SANITIZERS := -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined \
	-fno-sanitize-recover=all
# These compilers' sanitizers predate kernels that randomise 32 address bits.
FIXED_LAYOUT = $(shell setarch -R true 2> /dev/null && echo setarch -R)
SANITIZED := BUILD=$(BUILD)/sanitize BPF_BUILD=$(BUILD) CFLAGS='$(SANITIZERS)'

in_suite = $(patsubst selftests/%,$(SUITE)/%,$1)
TEST_FILES := $(shell find $(addprefix selftests/,$(COLLECTIONS) lib) -type f \
	2>/dev/null | LC_ALL=C sort)
TEST_LIB_C := $(wildcard selftests/lib/*.c)
TEST_BPF := $(call in_suite,$(patsubst %.c,%.o,$(filter %.bpf.c,$(TEST_FILES))))
TEST_32 := $(call in_suite,$(basename $(filter %_32.c,$(TEST_FILES))))
TEST_PROGRAMS := $(call in_suite,$(basename $(filter %.c, \
	$(filter-out $(TEST_LIB_C) %.bpf.c %_32.c,$(TEST_FILES)))))
TEST_COPIES := $(call in_suite,$(filter-out %.c %.h,$(TEST_FILES)) \
	selftests/config selftests/expected-skips)
TEST_SETTINGS := $(COLLECTIONS:%=$(SUITE)/%/settings)
TEST_TOOLS := $(TOOLS:$(BUILD)/%=$(SUITE)/bin/%)
TEST_SUPPORT := $(filter-out %_test,$(TEST_PROGRAMS)) $(TEST_BPF) $(TEST_32) \
	$(TEST_COPIES) $(TEST_SETTINGS) $(TEST_TOOLS)
TESTS := $(sort $(patsubst $(SUITE)/%,%, \
	$(filter %_test %_test.sh,$(TEST_PROGRAMS) $(TEST_COPIES))))
PROJECT_TESTS := $(patsubst selftests/%,%,$(wildcard selftests/project/*_test.sh))
# The tests that T names, as folders or files, with or without their suffix.
CHOSEN = $(foreach t,$(patsubst selftests/%,%,$(T:.c=)), \
	$(or $(filter $t $t.sh $(t:/=)/%,$(TESTS) $(PROJECT_TESTS)), \
		$(error there is no test $t)))

$(DSW_CACHE)/kselftest/kselftest_harness.h:
	selftests/vm/kernel harness > /dev/null

$(BUILD)/obj/selftests/%.o: selftests/%.c $(BUILD)/defines | $(SKELETONS) $(HARNESS)
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(TEST_CFLAGS) -MD -MP -c $< -o $@

$(SUITE)/libtest.a: $(TEST_LIB_C:%.c=$(BUILD)/obj/%.o)
	@mkdir -p $(@D)
	rm -f $@
	$(AR) rcs $@ $^

# A sanitizer's own syscalls would spoil the known ones, so this stays plain.
WORKLOAD := selftests/lib/tools/make_calls
ifneq ($(BUILD),$(BPF_BUILD))
BORROWED := $(BUILD)/$(WORKLOAD)
$(BORROWED): $(BPF_BUILD)/$(WORKLOAD)
	@install -D $< $@
endif

$(filter-out $(BORROWED),$(TEST_PROGRAMS)): $(SUITE)/%: $(BUILD)/obj/selftests/%.o $(TEST_LIBS)
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) $^ $(LIBS) -ljansson $(LDLIBS) -o $@

$(TEST_32): $(SUITE)/%: selftests/%.c
	@mkdir -p $(@D) $(BUILD)/obj/selftests/$(*D)
	$(CC_32) -static -Wl,-z,max-page-size=65536 -O2 \
		$(DEFINES) $(WARNINGS) $(INCLUDES) $(TEST_CFLAGS) \
		-MMD -MP -MF $(BUILD)/obj/selftests/$*.d $< -o $@

$(TEST_BPF): $(SUITE)/%.o: selftests/%.c
	@mkdir -p $(@D) $(BUILD)/obj/selftests/$(*D)
	$(CLANG) $(BPF_CFLAGS) -MMD -MP -MF $(BUILD)/obj/selftests/$*.d -c $< -o $@

$(TEST_COPIES): $(SUITE)/%: selftests/%
	@install -D -m $(if $(filter %.sh,$<),755,$$(stat -c %a $<)) $< $@

$(TEST_SETTINGS): selftests/settings
	@install -D -m 644 $< $@

$(TEST_TOOLS): $(SUITE)/bin/%: $(BUILD)/%
	@mkdir -p $(@D)
	@ln -f $< $@

$(TEST_32): | $(HARNESS)

generated: $(SKELETONS) $(HARNESS)

selftests: $(TEST_SUPPORT) $(TESTS:%=$(SUITE)/%)

selftests-chosen: $(TEST_SUPPORT) $(addprefix $(SUITE)/,$(filter $(TESTS),$(CHOSEN)))

check:
	@test -n '$(T)' || { echo 'name a test: make check T=unit/NAME_test' >&2; exit 2; }
ifdef SANITIZE
	@$(MAKE) -s $(PARALLEL) generated $(BUILD)/$(WORKLOAD)
	@LABEL=sanitizers $(FIXED_LAYOUT) $(MAKE) -s $(PARALLEL) $(SANITIZED) SANITIZE= check
else
	@$(MAKE) -s $(PARALLEL) selftests-chosen
	@BUILD=$(BUILD) ONLY='$(ONLY)' selftests/run-on \
		$(or $(K),$(if $(filter guest/%,$(CHOSEN)),6.1,host)) $(if $(QUIET),,-v) \
		$(patsubst project/%,$(CURDIR)/selftests/project/%,$(CHOSEN))
endif

STAGE = $(MAKE) -s check QUIET=1

# Two at a time. Native tests mostly wait, so the packaging tests compile meanwhile.
test:
	@packaging/install-packages build test guest manual deb cross
	@selftests/vm/kernel 6.1 > /dev/null & selftests/vm/kernel 6.12 > /dev/null & \
		$(MAKE) -s $(PARALLEL) selftests && wait
	@selftests/tally '$(STAGE) T=unit' + '$(STAGE) T=unit SANITIZE=1' \
		'nice $(STAGE) T=project' + \
		'selftests/tally "$(STAGE) T=native" "$(STAGE) T=native SANITIZE=1"' \
		'$(STAGE) T=guest K=6.1' + '$(STAGE) T=guest K=6.12'

# all_on KERNEL. An emulated guest uses one core, so two run at a time.
all_on = selftests/vm/kernel $1 > /dev/null && $(MAKE) -s $(PARALLEL) selftests && \
	selftests/tally 'printf "%s\n" native guest unit | xargs -P 2 -I {} $(STAGE) T={} K=$1'

test-debug:
	@packaging/install-packages build test guest manual debug
	+@$(call all_on,debug)

test-arm64:
	@packaging/install-packages test
	@selftests/vm/cross $(MAKE) -s $(PARALLEL) selftests
	@selftests/vm/cross selftests/tally '$(STAGE) T=guest K=6.1' + '$(STAGE) T=guest K=16k'

test-newest:
	@packaging/install-packages build test guest manual
	+@$(call all_on,newest)

selftests-run_tests: selftests-install
	$(INSTALL_PATH)/run_kselftest.sh

# The layout of the kernel's "make -C tools/testing/selftests install".
selftests-install: selftests $(if $(wildcard $(KDIR)/Makefile),module)
	mkdir -p $(INSTALL_PATH)
	cd $(SUITE) && cp --parents -t $(abspath $(INSTALL_PATH)) \
		$(sort $(TEST_SUPPORT:$(SUITE)/%=%) $(TESTS))
	cp -r $(addprefix $(KSELFTEST)/,kselftest run_kselftest.sh) $(INSTALL_PATH)
	printf '%s\n' $(subst /,:,$(TESTS)) > $(INSTALL_PATH)/kselftest-list.txt
	$(if $(filter module,$^),cp $(BUILD)/dsw.ko $(INSTALL_PATH)/guest)

.PHONY: selftests selftests-chosen selftests-install selftests-run_tests check \
	generated test test-debug test-arm64 test-newest

include selftests/lint.mk selftests/fuzz.mk selftests/bench.mk
endif
