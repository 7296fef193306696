find_package(Python3 REQUIRED COMPONENTS Interpreter)
add_test(NAME medium COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/test_medium.py
                             $<TARGET_FILE:hydro>)
set_tests_properties(medium PROPERTIES TIMEOUT 120)
hydro_test_is_busy(medium)
