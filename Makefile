BUILD ?= build
CFLAGS ?= -O2 -g

WARNINGS := -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror
# Without contraction a sum of products rounds alike on every processor and in every evaluator.
NUMERICS := -ffp-contract=off -fno-math-errno -fno-trapping-math
ALL_CFLAGS := -std=c17 -D_GNU_SOURCE -I. $(WARNINGS) $(NUMERICS) $(CFLAGS)

objects = $(patsubst %.c,$(BUILD)/%.o,$(shell find $(1) -name '*.c'))
SOLVERS := $(call objects,solvers)
SOLVER_TESTS := $(call objects,tests/solvers)

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/tests/solvers-test: $(SOLVER_TESTS) $(SOLVERS)
	$(CC) $(CFLAGS) $^ -lcriterion -llapacke -lm -o $@

.PHONY: test
test: $(BUILD)/tests/solvers-test
	$< -j1

-include $(SOLVERS:.o=.d) $(SOLVER_TESTS:.o=.d)
