find_package(Python3 REQUIRED COMPONENTS Interpreter)

foreach(part IN ITEMS envelope link peers)
  hydro_add_unit_test(router_${part} SOURCES test_${part}.c LIBRARIES hydro_router)
endforeach()
target_compile_definitions(test_router_link PRIVATE _DEFAULT_SOURCE)

add_test(NAME router_commands
         COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_commands.py)
add_test(NAME mesh COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_mesh.py)
add_test(NAME dead_relay
         COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_dead_relay.py)
set_tests_properties(router_commands mesh dead_relay
                     PROPERTIES ENVIRONMENT "HYDRO=$<TARGET_FILE:hydro>")
# They mostly wait, so they start first and the other tests run beside them.
set_tests_properties(mesh dead_relay PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 600 COST 1000)

add_test(NAME sticks COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_sticks.py)
set_tests_properties(sticks PROPERTIES ENVIRONMENT "HYDRO=$<TARGET_FILE:hydro>"
                     SKIP_RETURN_CODE 77 TIMEOUT 600 COST 1000)

foreach(name IN ITEMS addresses monitoring secure secure_state site)
  add_test(NAME ${name} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "HYDRO=$<TARGET_FILE:hydro>"
                                          SKIP_RETURN_CODE 77 TIMEOUT 600 COST 1000)
endforeach()
