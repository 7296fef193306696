find_package(PkgConfig REQUIRED)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(PCAP REQUIRED IMPORTED_TARGET libpcap)

file(GLOB hydro_sim_sources CONFIGURE_DEPENDS *.c report/*.c)
add_library(hydro_sim STATIC ${hydro_sim_sources})
target_compile_definitions(hydro_sim PRIVATE _DEFAULT_SOURCE)
target_link_libraries(hydro_sim PUBLIC hydro_fields hydro_lowpan
                                PRIVATE hydro_page PkgConfig::JANSSON PkgConfig::PCAP)
target_include_directories(hydro_sim PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
