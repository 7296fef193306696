.PHONY: mesh

mesh: ## Start a mesh in network namespaces, ping across it, and clean up
	@.ci/install build mesh
	$(call build,release)
	@HYDRO=build/hydro python3 -B test/mesh/demo.py
