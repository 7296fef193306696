find_package(Python3 REQUIRED COMPONENTS Interpreter)
foreach(part decode dissector secured)
  string(REPLACE secured decode_secured name ${part})
  add_test(NAME ${name} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${part}.py)
  set_tests_properties(${name} PROPERTIES TIMEOUT 180 ENVIRONMENT
    "HYDRO=$<TARGET_FILE:hydro>;HYDRO_DISSECTOR=${PROJECT_BINARY_DIR}/hydro.lua")
  hydro_test_is_busy(${name})
endforeach()
