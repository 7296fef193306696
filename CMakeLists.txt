cmake_minimum_required(VERSION 3.21)
project(hydro VERSION 0.1.0 DESCRIPTION "Routing for low-power IPv6 meshes" LANGUAGES C)

# A project that includes this one gets the core alone, and needs no other package.
option(HYDRO_BUILD_TOOLS "Build the hydro program" ${PROJECT_IS_TOP_LEVEL})
option(HYDRO_BUILD_TESTS "Build the tests" OFF)

include(GNUInstallDirs)
add_subdirectory(core)

if(HYDRO_BUILD_TOOLS)
  add_subdirectory(adapters/posix)
endif()
if(HYDRO_BUILD_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()
