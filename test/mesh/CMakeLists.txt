include(../sim/driver.cmake)

foreach(part IN ITEMS envelope link peers)
  hydro_add_unit_test(router_${part} SOURCES test_${part}.c LIBRARIES hydro_router)
endforeach()
target_compile_definitions(test_router_link PRIVATE _DEFAULT_SOURCE)

hydro_add_sim_test(router_commands test_commands.py)

foreach(name IN ITEMS addresses dead_relay mesh monitoring secure secure_state site sticks)
  hydro_add_mesh_test(${name} test_${name}.py)
endforeach()
foreach(protocol IN ITEMS hydro matrix landmark)
  hydro_add_mesh_test(mesh_${protocol} test_engine.py PROTOCOL=${protocol})
endforeach()
