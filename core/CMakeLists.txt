# This folder also works alone: copy it, and give it to add_subdirectory().
file(GLOB hydro_core_sources CONFIGURE_DEPENDS src/*/*.c)
if(NOT HYDRO_LIBRARY_TYPE)
  set(HYDRO_LIBRARY_TYPE STATIC)
endif()
add_library(hydro_core ${HYDRO_LIBRARY_TYPE} ${hydro_core_sources})
add_library(hydro::core ALIAS hydro_core)
target_include_directories(hydro_core PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
set_target_properties(hydro_core PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF EXPORT_NAME core
                                            OUTPUT_NAME hydro)
if(HYDRO_SANITIZE)
  target_compile_definitions(hydro_core PRIVATE HYDRO_ASSERTIONS)
  # Otherwise gcc lets an index run past an array that ends a struct.
  target_compile_options(hydro_core PRIVATE $<$<C_COMPILER_ID:GNU>:-fsanitize=bounds-strict>)
endif()

# A variable named after a setting of hydro/config.h sets it, for the library and for its users
# alike, since they must agree on the size of each struct.
file(STRINGS include/hydro/config.h hydro_settings REGEX "^#ifndef HYDRO_")
list(TRANSFORM hydro_settings REPLACE "^#ifndef " "")
set(hydro_cflags "")
foreach(setting IN LISTS hydro_settings)
  if(DEFINED ${setting})
    string(TOUPPER "${${setting}}" value)
    if(value MATCHES "^(ON|YES|TRUE)$")
      set(value 1)
    elseif(value MATCHES "^(OFF|NO|FALSE)$")
      set(value 0)
    elseif(NOT value MATCHES "^([0-9]+|0X[0-9A-F]+)$")
      message(FATAL_ERROR "${setting} must be a number, ON or OFF, not '${${setting}}'")
    endif()
    target_compile_definitions(hydro_core PUBLIC ${setting}=${value})
    string(APPEND hydro_cflags " -D${setting}=${value}")
  endif()
endforeach()

if(HYDRO_INSTALL)
  include(GNUInstallDirs)
  include(CMakePackageConfigHelpers)
  install(TARGETS hydro_core EXPORT hydro INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(DIRECTORY include/hydro TYPE INCLUDE)

  set(hydro_package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/hydro)
  install(EXPORT hydro NAMESPACE hydro:: FILE hydroConfig.cmake DESTINATION ${hydro_package_folder})
  write_basic_package_version_file(hydroConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hydroConfigVersion.cmake
          DESTINATION ${hydro_package_folder})

  # Paths start from the .pc file, so that they hold under any --prefix.
  file(RELATIVE_PATH hydro_pc_to_headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
       ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  configure_file(hydro.pc.in hydro.pc @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hydro.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endif()
