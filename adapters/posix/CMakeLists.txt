# Dependencies point one way: cli -> router, harness -> support, lowpan -> core. Each folder builds
# static libraries, and cli/ joins them into the program.
set(CMAKE_C_STANDARD 11)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
hydro_add_folders(support/* harness/* router router/service cli cli/manual)
