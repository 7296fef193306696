find_package(PkgConfig REQUIRED)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

add_library(hydro_medium STATIC
  chip.c hub.c rack.c roster.c server.c settings.c stick.c summary.c terminal.c)
target_compile_definitions(hydro_medium PRIVATE _DEFAULT_SOURCE)
target_link_libraries(hydro_medium PUBLIC hydro_spinel hydro_topology hydro_zep
                                   PRIVATE hydro_capture hydro_fields PkgConfig::JANSSON)
target_include_directories(hydro_medium PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
