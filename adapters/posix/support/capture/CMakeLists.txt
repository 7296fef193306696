find_package(PkgConfig REQUIRED)
pkg_check_modules(PCAP REQUIRED IMPORTED_TARGET libpcap)

add_library(hydro_capture STATIC capture.c)
target_compile_definitions(hydro_capture PRIVATE _DEFAULT_SOURCE)
target_link_libraries(hydro_capture PUBLIC hydro_input PRIVATE hydro_lowpan PkgConfig::PCAP)
