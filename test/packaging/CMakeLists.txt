# .ci/steps/packaging.sh builds this from outside the checkout; here the static checks see it.
add_library(packaging_user OBJECT user.c)
target_link_libraries(packaging_user PRIVATE hydro::core)

include(../sim/driver.cmake)
hydro_add_sim_test(packaging_settings test_settings.py)
set_property(TEST packaging_settings APPEND PROPERTY ENVIRONMENT CC=${CMAKE_C_COMPILER}
             LIBRARY=$<TARGET_FILE:hydro_core>
             "LINK_FLAGS=$<$<BOOL:${HYDRO_SANITIZE}>:-fsanitize=address$<COMMA>undefined>")
