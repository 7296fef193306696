# .ci/steps/packaging.sh builds this from outside the checkout; here the static checks see it.
add_library(packaging_user OBJECT user.c)
target_link_libraries(packaging_user PRIVATE hydro::core)
