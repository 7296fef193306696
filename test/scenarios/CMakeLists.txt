include(../sim/driver.cmake)

foreach(topic IN ITEMS addresses borders delivery edges flows leaves links load loops
                       meshes multicast restarts spells)
  hydro_add_sim_test(scenario_${topic} test_${topic}.py)
endforeach()
