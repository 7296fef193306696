add_library(core_fixtures STATIC packets.c engines.c matrix.c mesh.c queue.c)
target_link_libraries(core_fixtures PUBLIC hydro::core PkgConfig::CMOCKA)
target_sources(core_fixtures PRIVATE landmark.c)

file(GLOB topics CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.c)
foreach(source IN LISTS topics)
  string(REGEX REPLACE "^test_(.*)\\.c$" "core_\\1" name ${source})
  hydro_add_unit_test(${name} SOURCES ${source} LIBRARIES core_fixtures)
endforeach()
