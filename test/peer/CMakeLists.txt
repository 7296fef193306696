include(../sim/driver.cmake)

add_executable(bench_peer air.c main.c mote.c relays.c)
target_compile_definitions(bench_peer PRIVATE _GNU_SOURCE $<$<BOOL:${HYDRO_SANITIZE}>:PEER_SANITIZED>)
target_link_libraries(bench_peer PRIVATE hydro_sim ${CMAKE_DL_LIBS} m)

add_library(pretend_mote MODULE pretend_mote.c)

hydro_add_sim_test(peer test_peer.py)
set_property(TEST peer APPEND PROPERTY ENVIRONMENT PEER=$<TARGET_FILE:bench_peer>
             MOTE=$<TARGET_FILE:pretend_mote>)
