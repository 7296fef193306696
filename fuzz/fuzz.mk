.PHONY: fuzz
fuzz: ## Fuzz every parser and engine (FUZZ_SECONDS, FUZZ_STATEFUL_SECONDS, FUZZ_TARGETS, JOBS)
	@.ci/install build test fuzz
	cmake --preset test -B build-fuzz -DCMAKE_C_COMPILER=clang -DHYDRO_FUZZ=ON \
	    -DCMAKE_C_FLAGS=-fsanitize=fuzzer-no-link
	cmake --build build-fuzz --target fuzzers --parallel $(JOBS)
	JOBS=$(JOBS) fuzz/run build-fuzz/fuzz $(FUZZ_TARGETS)
