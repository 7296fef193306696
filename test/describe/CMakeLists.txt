hydro_add_unit_test(describe SOURCES test_describe.c)
