include(../sim/driver.cmake)

add_executable(bench_forward forward.c)
target_link_libraries(bench_forward PRIVATE hydro::core)
add_executable(bench_border border.c reports.c)
target_compile_definitions(bench_border PRIVATE _DEFAULT_SOURCE)
target_link_libraries(bench_border PRIVATE hydro::core hydro_topology)

# Nothing is timed here: each program fails if the core did not do the work that it measures.
add_test(NAME bench_forward COMMAND bench_forward node 10)
add_test(NAME bench_border COMMAND bench_border 100)
hydro_add_sim_test(bench_method test_method.py)
