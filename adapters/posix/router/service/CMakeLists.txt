foreach(role IN ITEMS border node)
  configure_file(hydro.service.in hydro-${role}.service @ONLY)
  # systemd looks in lib whatever the architecture.
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hydro-${role}.service DESTINATION lib/systemd/system)
  install(FILES ${role}.ini DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples)
endforeach()
