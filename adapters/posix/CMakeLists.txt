# Each folder builds one static library; cli/ joins them into the program.
file(GLOB hydro_tool_lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS hydro_tool_lists)
  get_filename_component(folder ${list} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
