add_executable(hydro main.c outputs.c sim_command.c)
target_compile_definitions(hydro PRIVATE _DEFAULT_SOURCE)
target_link_libraries(hydro PRIVATE hydro_sim)
install(TARGETS hydro)
