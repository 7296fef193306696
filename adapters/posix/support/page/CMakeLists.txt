add_library(hydro_page STATIC embedding.c mesh.c page.c)
target_link_libraries(hydro_page PUBLIC hydro_topology)
