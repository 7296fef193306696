if(NOT TARGET hydro_input)
  return()
endif()
find_package(ZLIB REQUIRED)

hydro_add_unit_test(input_text SOURCES test_text.c LIBRARIES hydro_input ZLIB::ZLIB)
hydro_add_unit_test(input_values SOURCES test_values.c LIBRARIES hydro_input)
hydro_add_unit_test(input_options SOURCES test_options.c LIBRARIES hydro_input)
target_compile_definitions(test_input_options PRIVATE _DEFAULT_SOURCE)
