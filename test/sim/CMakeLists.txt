include(driver.cmake)

foreach(topic IN ITEMS applications capture command faults links outputs queue radio report traffic)
  hydro_add_sim_test(sim_${topic} test_${topic}.py)
endforeach()

hydro_add_unit_test(sim_agenda SOURCES test_agenda.c LIBRARIES hydro_sim)
hydro_add_unit_test(sim_air SOURCES test_air.c LIBRARIES hydro_sim)
hydro_add_unit_test(sim_library SOURCES test_library.c LIBRARIES hydro_sim)
hydro_add_unit_test(sim_scripted SOURCES test_scripted.c LIBRARIES hydro_sim)
