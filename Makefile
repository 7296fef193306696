# Short names for the CMake presets. `make help` lists them.
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
MAKEFLAGS += --no-print-directory

# $(call build,PRESET) configures and builds one preset.
build = cmake --preset $(1) && cmake --build --preset $(1) --parallel $(JOBS)

.PHONY: all demo test amalgam install deb coverage format clean help
.NOTPARALLEL:

all: ## Build build/hydro and the library
	$(call build,release)

demo: ## Install missing Debian packages, build, and simulate a building
	@.ci/install build
	$(call build,release)
	build/hydro sim

test: ## Install missing Debian packages, and run the tests under ASan and UBSan
	@.ci/install build test
	$(call build,test)
	@echo '{"version": {"major": 1, "minor": 0}, "local": [{"cores": [{"id": "0", "slots": $(JOBS)}]}]}' \
	    >build-test/cores.json
	ctest --preset test --parallel $$(($(JOBS) + 20)) --resource-spec-file "$(CURDIR)/build-test/cores.json"

amalgam: ## Write the core and the link layer as two files each, in build-amalgam/
	python3 -B core/amalgam.py build-amalgam

install: all ## Install the program, library and headers under /usr/local, or PREFIX
	cmake --install build $(if $(PREFIX),--prefix "$(PREFIX)")

deb: ## Build a Debian package in build-deb/
	@.ci/install build package
	$(call build,deb)
	cd build-deb && cpack

coverage: ## Write the core's lcov report, and fail if it is under the floor
	@.ci/install build test coverage
	JOBS=$(JOBS) bash -euo pipefail .ci/steps/coverage.sh

format: ## Apply clang-format
	.ci/format -i

clean: ## Remove the build folders
	rm -rf build build-*/

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "make %-12s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

include $(wildcard adapters/*/*.mk fuzz/*.mk test/*/*.mk docs/*.mk)
