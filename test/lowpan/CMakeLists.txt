find_package(Python3 REQUIRED COMPONENTS Interpreter)

foreach(part frame iphc fragment repeat listen transmit)
  hydro_add_unit_test(lowpan_${part} SOURCES test_${part}.c octets.c LIBRARIES hydro_lowpan)
endforeach()
foreach(part security counters introduction)
  hydro_add_unit_test(lowpan_${part} SOURCES test_${part}.c octets.c station.c
                      LIBRARIES hydro_crypto)
endforeach()

hydro_add_unit_test(lowpan_records SOURCES test_records.c LIBRARIES hydro_lowpan)
hydro_add_unit_test(lowpan_gate LIBRARIES hydro_lowpan
                    SOURCES test_gate.c octets.c ../../adapters/lowpan/native/lowpan_file.c)
target_compile_definitions(test_lowpan_gate PRIVATE _DEFAULT_SOURCE)
set_tests_properties(lowpan_gate PROPERTIES ENVIRONMENT HYDRO_STATE=gate.state)

add_test(NAME lowpan_vendoring
         COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_vendoring.py)
set_tests_properties(lowpan_vendoring PROPERTIES ENVIRONMENT "CC=${CMAKE_C_COMPILER}")
hydro_test_is_busy(lowpan_vendoring)
