find_package(Python3 REQUIRED COMPONENTS Interpreter)

hydro_add_unit_test(spinel SOURCES test_spinel.c LIBRARIES hydro_spinel)
hydro_add_unit_test(spinel_signal SOURCES test_signal.c LIBRARIES hydro_medium hydro_router)
target_compile_definitions(test_spinel_signal PRIVATE _DEFAULT_SOURCE)
set_tests_properties(spinel_signal PROPERTIES TIMEOUT 60)

# Each end of the line against a script that shares no code with it.
foreach(end IN ITEMS driver pretend)
  add_test(NAME spinel_${end}
           COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${end}.py)
  set_tests_properties(spinel_${end} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 300 ENVIRONMENT
    "HYDRO=$<TARGET_FILE:hydro>;PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/../mesh")
  hydro_test_is_busy(spinel_${end})
endforeach()
