include(../sim/driver.cmake)

# The old side of every test here: the release's tree, taken from git history and built.
set(release ${CMAKE_CURRENT_BINARY_DIR}/release)
add_test(NAME compat_build COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/release.py)
set_tests_properties(compat_build PROPERTIES ENVIRONMENT RELEASE=${release} COST 2000
                                             FIXTURES_SETUP release)

foreach(topic IN ITEMS api files mesh)
  hydro_add_sim_test(compat_${topic} test_${topic}.py)
  set_property(TEST compat_${topic} APPEND PROPERTY ENVIRONMENT RELEASE=${release}
               LIBRARY=$<TARGET_FILE:hydro_core> SANITIZE=$<BOOL:${HYDRO_SANITIZE}>
               CC=${CMAKE_C_COMPILER})
  set_tests_properties(compat_${topic} PROPERTIES FIXTURES_REQUIRED release SKIP_RETURN_CODE 77)
endforeach()
set_tests_properties(compat_mesh PROPERTIES COST 900)
set_property(TEST compat_mesh APPEND PROPERTY ENVIRONMENT PYTHONPATH=${PROJECT_SOURCE_DIR}/test/mesh)
