# The ns-3 adapter: warnings, tests under the sanitizers, the guide's program and clang-tidy.
# ns-3's headers are slow to compile, so no other step builds it.
cmake --preset ns3 >/dev/null
cmake --build --preset ns3 --parallel "$JOBS" --target hydro hydro-ns3 test_ns3_adapter

# ns-3 allocates so often that recording where would take most of the time.
ASAN_OPTIONS=malloc_context_size=0 ctest --test-dir build-ns3/test/ns3 --parallel "$JOBS" \
    --output-on-failure --no-tests=error --timeout 600
run-clang-tidy -quiet -p build-ns3 -j "$JOBS" -extra-arg=-Wconversion '/(adapters|test)/ns3/'

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
for part in core adapters/ns3; do
    cmake --install build-ns3/$part --prefix "$work/installed" >/dev/null
done
mv "$work/installed" "$work/moved"
cp -r adapters/ns3/example/guide "$work"

cd "$work"
moved/bin/hydro-ns3 --nodes=5 --warmup=30 --duration=30
sanitizers=-fsanitize=address,undefined
cmake -G Ninja -S guide -B built -DCMAKE_PREFIX_PATH="$work/moved" \
    -DCMAKE_CXX_FLAGS="-Wall -Wextra -Wconversion -Werror" \
    -DCMAKE_EXE_LINKER_FLAGS=$sanitizers >/dev/null
cmake --build built
read -ra flags < <(PKG_CONFIG_PATH=$(dirname "$(find moved -name hydro-ns3.pc)") \
    pkg-config --libs hydro-ns3)
c++ $sanitizers built/CMakeFiles/line.dir/line.cc.o "${flags[@]}" -o line
for program in built/line ./line; do
    $program | tee output
    [[ $(grep -c '^echo of 500 bytes$' output) == 2 ]]
    grep -q '^node 5 prefix 2001:1::/64 parent 4 .* hops 4$' output
done
