find_package(PkgConfig REQUIRED)
pkg_check_modules(SPINEL_UV REQUIRED IMPORTED_TARGET GLOBAL libuv)

add_library(hydro_spinel STATIC hdlc.c line.c speed.c spinel.c)
target_compile_definitions(hydro_spinel PRIVATE _DEFAULT_SOURCE)
target_include_directories(hydro_spinel PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_link_libraries(hydro_spinel PUBLIC hydro_lowpan PkgConfig::SPINEL_UV)
