# Any test folder may include this file, to run Python tests that import sim_driver.
find_package(Python3 REQUIRED COMPONENTS Interpreter)

# hydro_add_sim_test(<name> <unittest file>)
function(hydro_add_sim_test name file)
  add_test(NAME ${name} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/${file})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT
    "HYDRO=$<TARGET_FILE:hydro>;PYTHONPATH=${CMAKE_CURRENT_FUNCTION_LIST_DIR}")
  hydro_test_is_busy(${name})
endfunction()
