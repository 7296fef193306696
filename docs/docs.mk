.PHONY: docs

docs: ## Generate the API reference in build-docs/html; a warning is an error
	@.ci/install docs
	rm -rf build-docs
	HYDRO_VERSION=$$(awk -F '"' '/define HYDRO_VERSION /{ print $$2 }' core/include/hydro/types.h) \
	    doxygen docs/Doxyfile
	@echo "The reference is build-docs/html/index.html"
