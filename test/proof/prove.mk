.PHONY: prove

prove: ## Prove that no input makes the parsers misbehave; FUNCTIONS="a b" for some, BITS=16 or 64
	@.ci/install prove
	@python3 -B test/proof/prove.py --jobs $(JOBS) $(if $(BITS),--bits $(BITS)) $(FUNCTIONS)
