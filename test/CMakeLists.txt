find_package(PkgConfig REQUIRED)
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET GLOBAL cmocka)

# hydro_add_unit_test(<name> SOURCES <file>... [LIBRARIES <target>...])
function(hydro_add_unit_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(test_${name} ${arg_SOURCES})
  target_link_libraries(test_${name} PRIVATE hydro::core PkgConfig::CMOCKA ${arg_LIBRARIES})
  add_test(NAME ${name} COMMAND test_${name})
  hydro_test_is_busy(${name})
endfunction()

# `make test` runs many tests at once, but of those named here only as many as there are cores.
function(hydro_test_is_busy name)
  set_tests_properties(${name} PROPERTIES RESOURCE_GROUPS cores:1)
endfunction()

# hydro_add_mesh_test(<name> <script that uses mesh/sandbox.py> [VARIABLE=value]...)
# Such tests mostly wait, so they all start first, and the others run beside them.
find_package(Python3 REQUIRED COMPONENTS Interpreter)
function(hydro_add_mesh_test name script)
  add_test(NAME ${name} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/${script})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 600 COST 1000)
  set_property(TEST ${name} PROPERTY ENVIRONMENT HYDRO=$<TARGET_FILE:hydro>
               PYTHONPATH=${PROJECT_SOURCE_DIR}/test/mesh ${ARGN})
endfunction()

hydro_add_folders(*)
