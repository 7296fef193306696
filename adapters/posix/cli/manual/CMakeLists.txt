# The page takes its flags from the program, so it can be made only where that runs.
if(CMAKE_CROSSCOMPILING)
  message(STATUS "Cross-compiling, so hydro.1 is not made")
  return()
endif()

add_custom_command(OUTPUT ${PROJECT_BINARY_DIR}/hydro.1
  COMMAND ${CMAKE_COMMAND} -DHYDRO=$<TARGET_FILE:hydro> -DVERSION=${PROJECT_VERSION}
          -DOUTPUT=${PROJECT_BINARY_DIR}/hydro.1 -P ${CMAKE_CURRENT_SOURCE_DIR}/write_page.cmake
  DEPENDS hydro hydro.1.in write_page.cmake
  VERBATIM)
add_custom_target(hydro_manual ALL DEPENDS ${PROJECT_BINARY_DIR}/hydro.1)
install(FILES ${PROJECT_BINARY_DIR}/hydro.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
