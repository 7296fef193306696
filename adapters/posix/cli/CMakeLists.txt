add_executable(hydro main.c report.c router_command.c sim_command.c status_command.c)
target_compile_definitions(hydro PRIVATE _DEFAULT_SOURCE)
target_link_libraries(hydro PRIVATE hydro_output hydro_router hydro_sim)
install(TARGETS hydro)

target_sources(hydro PRIVATE decode_command.c medium_command.c)
target_link_libraries(hydro PRIVATE hydro_decode hydro_medium)
