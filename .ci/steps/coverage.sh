# The core's own tests must reach nearly all of it; what the simulator's tests reach does not count.
line_floor=99
branch_floor=98
build=build-coverage

cmake --preset coverage
folders=(test/core test/exchange test/properties)
cmake --build $build --parallel "$JOBS" --target "${folders[@]/%//all}"
find $build -name '*.gcda' -delete
for folder in "${folders[@]}"; do
    ctest --test-dir "$build/$folder" --parallel "$JOBS" --output-on-failure --no-tests=error
done

# lcov 1.16 warns of its own Perl, and of files that hold only constants.
quiet_lcov() {
    lcov --quiet --rc lcov_branch_coverage=1 "$@" 2>&1 |
        sed -E '/^Subroutine .* redefined|no functions found|did not produce any data/d'
}

# The initial capture counts the files that no test links.
quiet_lcov --capture --directory $build/core --initial --output-file $build/initial.info
quiet_lcov --capture --directory $build/core --output-file $build/run.info
quiet_lcov --add-tracefile $build/initial.info --add-tracefile $build/run.info \
    --output-file $build/core.info
rm -rf $build/report
genhtml --quiet --branch-coverage --title Hydro --output-directory $build/report $build/core.info
echo "The report is $build/report/index.html"

awk -F : -v line_floor=$line_floor -v branch_floor=$branch_floor '
    function holds(what, hit, found, floor) {
        printf "%s: %d of %d, %.2f%% (the floor is %d%%)\n", what, hit, found,
               found ? 100 * hit / found : 0, floor
        return found > 0 && 100 * hit >= floor * found
    }
    $1 == "SF" { name = $NF; sub(/.*\/core\//, "core/", name); split("", file) }
    $1 ~ /^(LF|LH|BRF|BRH)$/ { file[$1] = $2; total[$1] += $2 }
    $1 == "end_of_record" && (file["LH"] < file["LF"] || file["BRH"] < file["BRF"]) {
        printf "%-48s misses %3d lines, %3d branches\n", name, file["LF"] - file["LH"],
               file["BRF"] - file["BRH"]
    }
    END {
        lines = holds("Lines", total["LH"], total["LF"], line_floor)
        branches = holds("Branches", total["BRH"], total["BRF"], branch_floor)
        exit !(lines && branches)
    }' $build/core.info
