foreach(part frame iphc fragment repeat)
  hydro_add_unit_test(lowpan_${part} SOURCES test_${part}.c octets.c LIBRARIES hydro_lowpan)
endforeach()
