find_package(Python3 REQUIRED COMPONENTS Interpreter)

# It reads the objects that went into the program.
add_test(NAME layout COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_layout.py)
set_tests_properties(layout PROPERTIES ENVIRONMENT
  "HYDRO_SOURCE=${PROJECT_SOURCE_DIR};HYDRO_BUILD=${PROJECT_BINARY_DIR};NM=${CMAKE_NM}")
hydro_test_is_busy(layout)
