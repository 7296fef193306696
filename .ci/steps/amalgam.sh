# The files of `make amalgam` pass the unit tests, and route the same with fixed parameters.
CC=cc python3 -B test/amalgam/test_amalgam.py FixedParamsTest
cmake --preset joined
folders=(test/core test/exchange test/lowpan)
cmake --build build-joined --parallel "$JOBS" --target "${folders[@]/%//all}"
for folder in "${folders[@]}"; do
    ctest --test-dir "build-joined/$folder" --parallel "$JOBS" --output-on-failure --no-tests=error
done
