.PHONY: bench-landmark

bench-landmark: ## Measure docs/landmark.md; TRACES, PARTS and UPDATE as for bench
	@.ci/install build test
	@($(call build,release)) >&2
	@PYTHONPATH=test/sim:test/bench python3 -B test/landmark/bench_landmark.py --jobs $(JOBS) \
		$(if $(TRACES),--traces "$(TRACES)") $(if $(filter-out 0,$(UPDATE)),--update) $(PARTS)
