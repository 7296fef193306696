find_package(Python3 REQUIRED COMPONENTS Interpreter)

add_test(NAME amalgam
         COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_amalgam.py JoiningTest)
set_tests_properties(amalgam PROPERTIES ENVIRONMENT "CC=${CMAKE_C_COMPILER}")

# Compiled here only so that the static checks see them.
add_library(amalgam_users OBJECT start.c ${PROJECT_SOURCE_DIR}/docs/examples/porting.c)
target_include_directories(amalgam_users PRIVATE ${PROJECT_SOURCE_DIR}/core/include/hydro)
target_link_libraries(amalgam_users PRIVATE hydro::core)

option(HYDRO_TEST_AMALGAM "Build everything from the joined files, as they are at configure time")
if(NOT HYDRO_TEST_AMALGAM)
  return()
endif()

set(joined ${CMAKE_CURRENT_BINARY_DIR}/joined)
execute_process(COMMAND ${Python3_EXECUTABLE} -B ${PROJECT_SOURCE_DIR}/core/amalgam.py ${joined}
                COMMAND_ERROR_IS_FATAL ANY)

# Each header that the tests name leads to the joined one.
function(hydro_use_joined target name headers)
  file(GLOB originals RELATIVE ${headers} ${headers}/${name}/*.h)
  foreach(header IN LISTS originals)
    file(CONFIGURE OUTPUT ${joined}/${header} CONTENT "#include \"../${name}.h\"\n")
  endforeach()
  set_target_properties(${target} PROPERTIES SOURCES ${joined}/${name}.c INCLUDE_DIRECTORIES ""
                        INTERFACE_INCLUDE_DIRECTORIES $<BUILD_INTERFACE:${joined}>)
endfunction()

hydro_use_joined(hydro_core hydro ${PROJECT_SOURCE_DIR}/core/include)
hydro_use_joined(hydro_lowpan lowpan ${PROJECT_SOURCE_DIR}/adapters/lowpan/include)
