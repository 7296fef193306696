if(NOT TARGET hydro_lwip)
  return()
endif()

hydro_add_unit_test(lwip_netif SOURCES test_netif.c LIBRARIES hydro_lwip)

# Debian's library has a thread, so a true NO_SYS is only compiled.
add_library(hydro_lwip_no_sys OBJECT ../../adapters/lwip/hydro_lwip.c)
target_include_directories(hydro_lwip_no_sys PRIVATE no_sys)
target_link_libraries(hydro_lwip_no_sys PRIVATE hydro_lowpan PkgConfig::LWIP)

foreach(case IN ITEMS hydro secured matrix landmark)
  hydro_add_mesh_test(lwip_${case} test_mesh.py CASE=${case} LWIP=$<TARGET_FILE:hydro-lwip>)
endforeach()
