include(../sim/driver.cmake)

foreach(topic IN ITEMS addresses borders delivery flows links load loops multicast restarts)
  hydro_add_sim_test(scenario_${topic} test_${topic}.py)
endforeach()
