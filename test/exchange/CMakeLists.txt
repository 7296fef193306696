# The host's run. test/targets/portability.py builds the same files for the emulated processors.
add_executable(exchange engines.c exchange.c mesh.c)
target_link_libraries(exchange PRIVATE hydro::core)
add_test(NAME exchange COMMAND exchange)

# Compiled here only so that the static checks see it.
add_library(exchange_board OBJECT boards/cortex_m3.c)
