include(../sim/driver.cmake)

# The old side of every test here: the release's tree, taken from git history and built.
set(release ${CMAKE_CURRENT_BINARY_DIR}/release)
add_test(NAME compat_build COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/release.py)
set_tests_properties(compat_build PROPERTIES ENVIRONMENT RELEASE=${release} COST 2000
                                             FIXTURES_SETUP release)
hydro_test_is_busy(compat_build)

hydro_add_sim_test(compat_api test_api.py)
hydro_add_sim_test(compat_files test_files.py)
hydro_add_mesh_test(compat_mesh test_mesh.py)
hydro_add_mesh_test(compat_leaves test_leaves.py)
foreach(topic IN ITEMS api files mesh leaves)
  set_property(TEST compat_${topic} APPEND PROPERTY ENVIRONMENT RELEASE=${release}
               LIBRARY=$<TARGET_FILE:hydro_core> SANITIZE=$<BOOL:${HYDRO_SANITIZE}>
               CC=${CMAKE_C_COMPILER})
  set_tests_properties(compat_${topic} PROPERTIES FIXTURES_REQUIRED release SKIP_RETURN_CODE 77)
endforeach()
