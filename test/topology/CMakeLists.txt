if(NOT TARGET hydro_topology)
  return()
endif()

foreach(part layout paths source trace)
  hydro_add_unit_test(topology_${part} SOURCES test_${part}.c LIBRARIES hydro_topology)
endforeach()
