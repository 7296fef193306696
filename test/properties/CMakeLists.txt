# The core's fuzz targets check what must hold after every call. Here they get seeded random scripts,
# so that any compiler runs them, and every run is the same.
set(CMAKE_C_STANDARD 11)
set(fuzz ${PROJECT_SOURCE_DIR}/fuzz)
file(GLOB support CONFIGURE_DEPENDS ${fuzz}/support/*.c)
add_library(random_scripts STATIC main.c ${support})
target_include_directories(random_scripts PUBLIC ${fuzz})
target_link_libraries(random_scripts PUBLIC hydro::core)

foreach(name border chain labels landmark matrix messages node restart site)
  hydro_add_unit_test(properties_${name} SOURCES ${fuzz}/targets/${name}.c LIBRARIES random_scripts)
endforeach()
