find_package(PkgConfig REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(PCAP REQUIRED IMPORTED_TARGET libpcap)

# Each messages/NAME.c defines decode_NAME_kinds; see message.h.
file(GLOB families CONFIGURE_DEPENDS messages/*.c)
set(declarations "")
set(entries "")
foreach(family IN LISTS families)
  get_filename_component(name ${family} NAME_WE)
  string(APPEND declarations "extern const struct decode_kind decode_${name}_kinds[];\n")
  string(APPEND entries "decode_${name}_kinds, ")
endforeach()
file(CONFIGURE OUTPUT families.c CONTENT "#include \"decode/message.h\"
${declarations}const struct decode_kind *const decode_families[] = {${entries}NULL};
")

add_library(hydro_decode STATIC datagram.c decoder.c dump.c gzip.c hex.c kinds.c link.c message.c
                                print.c profile.c source.c ${families} ${CMAKE_CURRENT_BINARY_DIR}/families.c)
target_compile_definitions(hydro_decode PRIVATE _GNU_SOURCE)
target_link_libraries(hydro_decode PUBLIC hydro_crypto hydro_zep PkgConfig::JANSSON PRIVATE PkgConfig::PCAP ZLIB::ZLIB)
target_include_directories(hydro_decode PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
