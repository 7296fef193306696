# The unit tests are test/core/test_matrix_*.c, where they count towards the core's coverage.
include(../sim/driver.cmake)

hydro_add_sim_test(matrix_delivery test_delivery.py)
hydro_add_sim_test(matrix_addresses test_addresses.py)
