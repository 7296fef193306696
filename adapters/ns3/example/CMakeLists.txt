# The flags, the plan, the counting and the outputs are those of `hydro sim`; only network.cc knows ns-3.
find_package(PkgConfig REQUIRED)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

add_executable(hydro-ns3 accounts.c attributes.c grid.c main.c network.cc settings.c)
set_target_properties(hydro-ns3 PROPERTIES C_STANDARD 11 CXX_STANDARD 17
                                           RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_definitions(hydro-ns3 PRIVATE _DEFAULT_SOURCE)
target_link_libraries(hydro-ns3 PRIVATE hydro::ns3 hydro_output hydro_sim PkgConfig::JANSSON)
install(TARGETS hydro-ns3)

# The guide's program. CI builds it against the installed library; here it is for clang-tidy.
add_library(hydro_ns3_guide OBJECT EXCLUDE_FROM_ALL guide/line.cc)
set_target_properties(hydro_ns3_guide PROPERTIES CXX_STANDARD 17)
target_link_libraries(hydro_ns3_guide PRIVATE hydro::ns3)
