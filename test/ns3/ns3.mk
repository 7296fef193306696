.PHONY: ns3-compare

ns3-compare: ## Install ns-3, and compare its results with those of hydro sim
	@.ci/install build ns3
	$(call build,release)
	python3 -B test/ns3/compare.py build
