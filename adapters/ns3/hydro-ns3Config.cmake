include(CMakeFindDependencyMacro)
find_dependency(hydro HINTS ${CMAKE_CURRENT_LIST_DIR}/../hydro)
include(${CMAKE_CURRENT_LIST_DIR}/hydro-ns3Targets.cmake)
