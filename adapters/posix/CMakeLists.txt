# Each folder builds one static library; cli/ joins them into the program.
set(CMAKE_C_STANDARD 11)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
hydro_add_folders(*)
