# The unit tests are test/core/test_landmark_*.c, where they count towards the core's coverage.
include(../sim/driver.cmake)

foreach(topic IN ITEMS routing faults)
  hydro_add_sim_test(landmark_${topic} test_${topic}.py)
endforeach()
