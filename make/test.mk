# One Criterion program for each of tests/solvers, tests/api and tests/http, run from the root of
# the checkout. Code in tests/support serves all three. FILTER='suite/*' picks tests by name.

SUITES := $(foreach suite,solvers api http,$(if $(call files,tests/$(suite),.c),$(suite)))
TEST_SUPPORT := $(BUILD)/tests/libsupport.a
# The HTTP tests start this program.
TEST_SERVER ?= $(PROGRAM)
TEST_SECONDS ?= 600

$(TEST_SUPPORT): $(call objects,tests/support)

$(BUILD)/tests/solvers-test: $(call objects,tests/solvers) $(TEST_SUPPORT) $(API)
	$(LINK) -lcriterion $(API_LIBS)

$(BUILD)/tests/api-test: $(call objects,tests/api) $(TEST_SUPPORT) $(API)
	$(LINK) -lcriterion $(API_LIBS)

$(BUILD)/tests/http-test: $(call objects,tests/http) $(TEST_SUPPORT) $(SERVER)
	$(LINK) -lcriterion -lcurl $(SERVER_LIBS)

# Unless a sanitizer aborts, Criterion passes a test that leaks.
export ASAN_OPTIONS := abort_on_error=1
export UBSAN_OPTIONS := abort_on_error=1:print_stacktrace=1
export TSAN_OPTIONS := halt_on_error=1

.PHONY: test $(SUITES:%=test-%) test-asan test-tsan

test: $(SUITES:%=test-%) ## run all tests; test-solvers, test-api and test-http run a part

# With more jobs than one, Criterion 2.4 loses time-outs and leaks.
$(SUITES:%=test-%): test-%: $(BUILD)/tests/%-test
	TEST_SERVER=$(TEST_SERVER) timeout $(TEST_SECONDS) $< -j1 $(if $(FILTER),--filter '$(FILTER)')

test-http: $(TEST_SERVER)

test-asan: | $(AFTER_DEPS) ## run all tests under AddressSanitizer and UndefinedBehaviorSanitizer
	$(MAKE) VARIANT=asan test

# Criterion cannot itself run under ThreadSanitizer.
test-tsan: $(BUILD)/tests/http-test ## run the HTTP tests against a ThreadSanitizer server
	$(MAKE) VARIANT=tsan all
	$(MAKE) TEST_SERVER=build/tsan/volterra test-http
