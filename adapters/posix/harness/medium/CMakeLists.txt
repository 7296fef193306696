find_package(PkgConfig REQUIRED)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(LIBUV REQUIRED IMPORTED_TARGET libuv)
pkg_check_modules(PCAP REQUIRED IMPORTED_TARGET libpcap)

add_library(hydro_medium STATIC hub.c roster.c server.c settings.c summary.c)
target_compile_definitions(hydro_medium PRIVATE _DEFAULT_SOURCE)
target_link_libraries(hydro_medium PUBLIC hydro_topology hydro_zep
                                   PRIVATE PkgConfig::JANSSON PkgConfig::LIBUV PkgConfig::PCAP)
target_include_directories(hydro_medium PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
