file(GLOB hydro_core_sources CONFIGURE_DEPENDS src/*/*.c)
add_library(hydro_core STATIC ${hydro_core_sources})
add_library(hydro::core ALIAS hydro_core)
target_include_directories(hydro_core PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(hydro_core PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF EXPORT_NAME core
                                            OUTPUT_NAME hydro)

if(HYDRO_INSTALL)
  install(TARGETS hydro_core EXPORT hydro)
  install(DIRECTORY include/hydro TYPE INCLUDE)
endif()
