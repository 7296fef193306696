.PHONY: size size-update portability

size: ## Print code, RAM and stack; CPU=cortex-m3 for one processor, FUNCTIONS=node for a listing
	@.ci/install targets
	@python3 -B test/targets/footprint.py $(if $(CPU),--cpu $(CPU)) $(if $(FUNCTIONS),--functions $(FUNCTIONS))

size-update: ## Rewrite the tables in docs/footprint.md, to which CI holds the sizes
	@.ci/install targets
	@python3 -B test/targets/footprint.py --update

portability: ## Run one exchange on emulated processors, and check options, headers and symbols
	@.ci/install targets emulators
	@python3 -B test/targets/portability.py
