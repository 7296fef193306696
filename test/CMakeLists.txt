find_package(PkgConfig REQUIRED)
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET GLOBAL cmocka)

# hydro_add_unit_test(<name> SOURCES <file>... [LIBRARIES <target>...])
function(hydro_add_unit_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(test_${name} ${arg_SOURCES})
  target_link_libraries(test_${name} PRIVATE hydro::core PkgConfig::CMOCKA ${arg_LIBRARIES})
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

hydro_add_folders(*)
