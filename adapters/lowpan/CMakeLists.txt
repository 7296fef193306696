# This folder also works alone, beside core/: copy both, and give them to add_subdirectory().
file(GLOB hydro_lowpan_sources CONFIGURE_DEPENDS src/*.c)
add_library(hydro_lowpan STATIC ${hydro_lowpan_sources})
add_library(hydro::lowpan ALIAS hydro_lowpan)
target_include_directories(hydro_lowpan PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
set_target_properties(hydro_lowpan PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF EXPORT_NAME lowpan)
target_link_libraries(hydro_lowpan PUBLIC hydro::core)
