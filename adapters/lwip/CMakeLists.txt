# Firmware compiles hydro_lwip.c with its own lwipopts.h. This builds it with Debian's, for tests.
find_package(PkgConfig REQUIRED)
pkg_check_modules(LWIP QUIET IMPORTED_TARGET GLOBAL lwip)
if(NOT HYDRO_BUILD_TESTS)
  return()
elseif(NOT LWIP_FOUND)
  message(STATUS "Leaving out the lwIP adapter: it needs liblwip-dev")
  return()
endif()

add_library(hydro_lwip STATIC hydro_lwip.c)
target_include_directories(hydro_lwip PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(hydro_lwip PUBLIC _GNU_SOURCE)
target_link_libraries(hydro_lwip PUBLIC hydro_lowpan PkgConfig::LWIP)

file(GLOB example_sources CONFIGURE_DEPENDS example/*.c)
add_executable(hydro-lwip ${example_sources} ../lowpan/native/lowpan_file.c)
target_link_libraries(hydro-lwip PRIVATE hydro_lwip hydro_crypto hydro_fields hydro_zep pthread)
