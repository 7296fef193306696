# Each targets/NAME.c is a libFuzzer program, built by `make fuzz`. Other builds only compile them.
option(HYDRO_FUZZ "Link the fuzz targets; needs clang and -fsanitize=fuzzer-no-link" OFF)
set(CMAKE_C_STANDARD 11)
add_compile_definitions(_GNU_SOURCE)
if(HYDRO_SANITIZE AND NOT HYDRO_FUZZ)
  return()
endif()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(hydro_fuzz STATIC ${support_sources})
target_include_directories(hydro_fuzz PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(hydro_fuzz PUBLIC hydro::core)
set(libraries hydro_fuzz hydro_decode hydro_medium hydro_router hydro_sim)

file(GLOB seed_sources CONFIGURE_DEPENDS seeds/*.c)
add_executable(fuzz_seeds ${seed_sources})
target_link_libraries(fuzz_seeds PRIVATE ${libraries})

file(GLOB target_sources CONFIGURE_DEPENDS targets/*.c)
if(NOT HYDRO_FUZZ)
  add_library(fuzz_targets OBJECT ${target_sources} examples/port.c)
  target_link_libraries(fuzz_targets PRIVATE ${libraries})
  return()
endif()

# Only the code under test steers the fuzzer, which also makes the checks several times faster.
foreach(helper hydro_fuzz fuzz_seeds)
  target_compile_options(${helper} PRIVATE -fno-sanitize=fuzzer-no-link)
endforeach()

add_custom_command(OUTPUT seeds.stamp DEPENDS fuzz_seeds
  COMMAND ${CMAKE_COMMAND} -E rm -rf seeds
  COMMAND ${CMAKE_COMMAND} -E make_directory seeds
  COMMAND ${CMAKE_COMMAND} -E chdir seeds $<TARGET_FILE:fuzz_seeds>
  COMMAND ${CMAKE_COMMAND} -E touch seeds.stamp)
add_custom_target(fuzzers DEPENDS seeds.stamp)

foreach(source IN LISTS target_sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(fuzz_${name} ${source})
  target_compile_options(fuzz_${name} PRIVATE -fno-sanitize=fuzzer-no-link)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  target_link_libraries(fuzz_${name} PRIVATE ${libraries})
  add_dependencies(fuzzers fuzz_${name})
endforeach()
