find_package(Python3 REQUIRED COMPONENTS Interpreter)

foreach(part IN ITEMS envelope listener peers)
  hydro_add_unit_test(router_${part} SOURCES test_${part}.c LIBRARIES hydro_router)
endforeach()

add_test(NAME router_commands
         COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_commands.py)
add_test(NAME mesh COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_mesh.py)
set_tests_properties(router_commands mesh PROPERTIES ENVIRONMENT "HYDRO=$<TARGET_FILE:hydro>")
# It mostly waits, so it starts first and the other tests run beside it.
set_tests_properties(mesh PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 600 COST 1000)
