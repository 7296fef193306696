add_library(hydro_fields STATIC fields.c params.c params_landmark.c params_matrix.c)
target_compile_definitions(hydro_fields PRIVATE _DEFAULT_SOURCE)
target_link_libraries(hydro_fields PUBLIC hydro::core hydro_topology)
