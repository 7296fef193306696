add_library(hydro_zep STATIC endpoint.c zep.c)
target_compile_definitions(hydro_zep PRIVATE _DEFAULT_SOURCE)
target_link_libraries(hydro_zep PUBLIC hydro_input hydro_lowpan)
