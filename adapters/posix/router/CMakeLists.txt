find_package(PkgConfig REQUIRED)
pkg_check_modules(ROUTER_PUBLIC REQUIRED IMPORTED_TARGET GLOBAL jansson libsodium libuv)
pkg_check_modules(ROUTER_PRIVATE REQUIRED IMPORTED_TARGET libmnl)

add_library(hydro_router STATIC
  backhaul.c config.c control.c envelope.c link.c log.c netlink.c peers.c
  router.c settings.c snapshot.c sockets.c status.c status_dot.c status_table.c tun.c
  radio/radio.c radio/serial.c radio/setup.c radio/spinel_radio.c radio/url.c radio/zep_radio.c)
target_sources(hydro_router PRIVATE counters.c identity.c security.c security_settings.c state.c)
target_sources(hydro_router PRIVATE
  events.c followers.c listener.c status_drawing.c status_html.c status_prometheus.c)
target_link_libraries(hydro_router PRIVATE hydro_page)
target_sources(hydro_router PRIVATE listing.c memory.c protocol.c uplink.c)
target_compile_definitions(hydro_router PRIVATE _GNU_SOURCE)
target_include_directories(hydro_router PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_link_libraries(hydro_router PUBLIC hydro_capture hydro_crypto hydro_fields hydro_zep PkgConfig::ROUTER_PUBLIC
                                   PRIVATE hydro_output hydro_spinel PkgConfig::ROUTER_PRIVATE)
