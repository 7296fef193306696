find_package(PkgConfig REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

add_library(hydro_topology STATIC
  build.c layout.c names.c paths.c placement.c random.c rows.c save.c source.c sweep.c topology.c
  trace.c)
target_compile_definitions(hydro_topology PRIVATE _DEFAULT_SOURCE)
target_link_libraries(hydro_topology PUBLIC hydro_input m PRIVATE PkgConfig::JANSSON ZLIB::ZLIB)
