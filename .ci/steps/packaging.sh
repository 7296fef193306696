# Every way of getting Hydro works from outside the checkout. Nothing is installed on this machine.
cmake --preset gcc >/dev/null
cmake --build --preset gcc --parallel "$JOBS"
top=$PWD
version=$(build-gcc/hydro --version | awk '{ print $NF }')
defaults="hydro $version flows 6 multicast 1"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/hydro"
git ls-files -z | tar --create --null --files-from - | tar --extract --directory "$work/hydro"
cp -r core test/packaging "$work"
cd "$work"
git -C hydro init --quiet --initial-branch main
git -C hydro add .
git -C hydro -c user.name=test -c user.email=test@example.invalid commit --quiet --message copy

passed=0
# same WHAT EXPECTED SEEN
same() {
    if [[ $2 != "$3" ]]; then
        printf 'FAILED  %s\nexpected: %s\nseen:     %s\n' "$@" >&2
        exit 1
    fi
    echo "ok      $1"
    passed=$((passed + 1))
}

quietly() {
    "$@" >log 2>&1 || { cat log >&2 && return 1; }
}

# with_cmake FOLDER ARGUMENT... builds the user's project, and runs its program.
with_cmake() {
    quietly cmake -G Ninja -S packaging/project -B "$@" &&
        quietly cmake --build "$1" --parallel "$JOBS" && "$1/user"
}

only_the_core() {
    same "$1 compiles only the core" user.c.o \
        "$(find "$1" -name '*.o' -not -path '*/hydro_core.dir/*' -printf '%f\n')"
    quietly cmake --install "$1" --prefix "$1-installed"
    same "$1 installs nothing of ours" user "$(find "$1-installed" -type f -printf '%f\n')"
}

# with_pkg_config PREFIX
with_pkg_config() {
    local flags
    read -ra flags < <(PKG_CONFIG_LIBDIR=$(dirname "$(find "$1" -name hydro.pc)") \
        pkg-config --cflags --libs "hydro = $version")
    cc packaging/user.c "${flags[@]}" -o user && ./user
}

cc -Icore/include core/src/*/*.c packaging/user.c -o user
same "one cc line" "$defaults" "$(./user)"

small=(-DHYDRO_FLOWS=2 -DHYDRO_MULTICAST=OFF)
small_says="hydro $version flows 2 multicast 0"
same "add_subdirectory of core/, with settings" "$small_says" \
    "$(with_cmake copied -DROUTE=add_subdirectory -DSOURCE="$work/core" "${small[@]}")"
same "add_subdirectory" "$defaults" \
    "$(with_cmake add_subdirectory -DROUTE=add_subdirectory -DSOURCE="$work/hydro")"
only_the_core add_subdirectory
same "FetchContent" "$defaults" \
    "$(with_cmake FetchContent -DROUTE=FetchContent -DSOURCE="file://$work/hydro")"
only_the_core FetchContent

# Settings reach the users of an installed library, even after it has been moved.
quietly cmake -G Ninja -S hydro -B library -DCMAKE_BUILD_TYPE=Debug -DHYDRO_BUILD_TOOLS=OFF \
    "${small[@]}"
quietly cmake --build library --parallel "$JOBS"
quietly cmake --install library --prefix "$work/installed"
mv installed moved
rm -rf library hydro core
same "find_package" "$small_says" \
    "$(with_cmake found -DROUTE=find_package -DVERSION="$version" -DCMAKE_PREFIX_PATH="$work/moved")"
same "pkg-config" "$small_says" "$(with_pkg_config "$work/moved")"

quietly cpack --config "$top/build-gcc/CPackConfig.cmake" -B "$work/deb"
package=("$work"/deb/hydro_"$version"_*.deb)
dpkg-deb --extract "${package[0]}" root
quietly root/usr/bin/hydro sim --json result.json
same "the .deb's hydro sim delivers" True \
    "$(python3 -c 'import json; print(json.load(open("result.json"))["up"]["delivered"] > 0)')"
same "the .deb's library" "$defaults" "$(with_pkg_config "$work/root")"
plugins=$(tshark -G folders 2>/dev/null | awk '/^Global Lua Plugins/ { print $NF }')
same "the .deb's dissector is where Wireshark looks" "root$plugins/hydro.lua" \
    "$(find root -name hydro.lua)"

owners=$(objdump -p root/usr/bin/* | awk '$1 == "NEEDED" { print "*/'"$(cc -print-multiarch)"'/" $2 }' |
    xargs dpkg-query --search | cut -d : -f 1 | grep -v -- '-cross$' | sort -u)
same "the .deb depends on the libraries that it loads" "$owners" \
    "$(dpkg-deb --field "${package[0]}" Depends | tr , '\n' | awk '{ print $1 }' | sort -u)"
quietly apt-get install --simulate "${package[0]}"
echo "$passed passed, 0 failed"
