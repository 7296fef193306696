# Users get one file: dissector.lua, then each protocol's file in messages/, then register.lua.
file(GLOB families CONFIGURE_DEPENDS messages/*.lua)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS dissector.lua register.lua ${families})
file(READ dissector.lua dissector)
foreach(family IN LISTS families)
  file(READ ${family} text)
  string(APPEND dissector "\ndo\n${text}end\n")
endforeach()
file(READ register.lua text)
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/hydro.lua CONTENT "@dissector@\n@text@" @ONLY)

set(HYDRO_WIRESHARK_DIR ${CMAKE_INSTALL_LIBDIR}/wireshark/plugins
    CACHE STRING "Where to install the Wireshark dissector")
install(FILES ${PROJECT_BINARY_DIR}/hydro.lua DESTINATION ${HYDRO_WIRESHARK_DIR})
