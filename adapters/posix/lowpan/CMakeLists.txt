add_library(hydro_lowpan STATIC compress.c expand.c checksum.c frame.c receive.c repeat.c send.c
                                status.c)
target_include_directories(hydro_lowpan PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_link_libraries(hydro_lowpan PUBLIC hydro::core)
