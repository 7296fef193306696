.PHONY: bench-matrix bench-choosing

bench-matrix: ## Measure docs/matrix.md; TRACES, PARTS and UPDATE as for bench
bench-choosing: ## Compare the three protocols for docs/choosing.md; the same variables
bench-matrix bench-choosing: bench-%:
	@.ci/install build test $(if $(filter choosing,$*),bench)
	@($(call build,release)) >&2
	@PYTHONPATH=test/sim:test/bench $(PYTHON) -B test/matrix/bench_$*.py --jobs $(JOBS) \
		$(if $(TRACES),--traces "$(TRACES)") $(if $(filter-out 0,$(UPDATE)),--update) $(PARTS)
