find_package(PkgConfig REQUIRED)
pkg_check_modules(SODIUM REQUIRED IMPORTED_TARGET libsodium)
# Mbed TLS 2 has no pkg-config file.
find_path(MBEDTLS_INCLUDE_DIR mbedtls/ccm.h REQUIRED)
find_library(MBEDCRYPTO_LIBRARY mbedcrypto REQUIRED)

add_library(hydro_crypto STATIC cipher.c key.c)
target_compile_definitions(hydro_crypto PRIVATE _DEFAULT_SOURCE)
target_include_directories(hydro_crypto SYSTEM PRIVATE ${MBEDTLS_INCLUDE_DIR})
target_link_libraries(hydro_crypto PUBLIC hydro_input hydro_lowpan
                                   PRIVATE PkgConfig::SODIUM ${MBEDCRYPTO_LIBRARY})
