.PHONY: bench

# Debian installs matplotlib for its own interpreter, which need not be the first on the path.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

bench: ## Measure docs/results.md; TRACES=folder, RPL and HYDRO_MOTE=file, PARTS for some, UPDATE=1 to rewrite it
	@.ci/install build test bench
	@cmake -S . -B build-bench -G Ninja -DCMAKE_BUILD_TYPE=Release -DHYDRO_BUILD_TESTS=ON >/dev/null
	@cmake --build build-bench --parallel $(JOBS) --target hydro bench_forward bench_border bench_peer >&2
	@HYDRO=build-bench/hydro PYTHONPATH=test/sim:test/scenarios $(PYTHON) -B test/bench/bench.py \
		--jobs $(JOBS) $(if $(TRACES),--traces "$(TRACES)") $(if $(filter-out 0,$(UPDATE)),--update) $(PARTS) \
		$(if $(RPL)$(HYDRO_MOTE),--motes "$(RPL)" "$(HYDRO_MOTE)")
