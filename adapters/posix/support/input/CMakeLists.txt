find_package(PkgConfig REQUIRED)
find_package(Iconv REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(INIH REQUIRED IMPORTED_TARGET inih)

add_library(hydro_input STATIC
  bytes.c cells.c date.c error.c help.c number.c option_value.c options.c settings.c table.c
  table_header.c text.c utf8.c)
target_include_directories(hydro_input PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_compile_definitions(hydro_input PRIVATE _DEFAULT_SOURCE)
target_link_libraries(hydro_input PRIVATE Iconv::Iconv PkgConfig::INIH ZLIB::ZLIB)
