.PHONY: mutants

mutants: ## See how many small faults in the core its tests notice (MUTANTS, SEED, FILES)
	@.ci/install build test
	cmake --preset mutants
	cmake --build build-mutants --parallel $(JOBS) --target test/core/all test/exchange/all \
	    test/properties/all
	python3 -B test/mutants/mutants.py build-mutants $(if $(MUTANTS),--count $(MUTANTS)) \
	    $(if $(SEED),--seed $(SEED)) $(FILES)
