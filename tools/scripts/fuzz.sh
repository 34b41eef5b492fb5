#!/bin/bash
# Fuzzes parsers with libFuzzer, one after the other: fuzz.sh [SECONDS [TARGET...]]
# The targets are the folders of tests/fuzz/cases. Inputs that show a fault are left in build/fuzz/faults.
set -euo pipefail
cd "$(dirname "$0")/../.."
seconds=${1:-180}
targets=("${@:2}")
((${#targets[@]} > 0)) || mapfile -t targets < <(ls tests/fuzz/cases)
bash tools/scripts/setup.sh build test fuzz
cmake --preset fuzz >/dev/null
cmake --build build/fuzz --target fuzz_parsers --parallel "$(nproc)"

build=$PWD/build/fuzz
export ASAN_OPTIONS=quarantine_size_mb=16:malloc_context_size=0
cd tests/fuzz/cases
for target in "${targets[@]}"; do
  mkdir -p "$build/corpus/$target" "$build/faults"
  IOWATT_FUZZ_TARGET=$target "$build/tests/fuzz_parsers" -max_total_time="$seconds" -max_len=4096 -timeout=10 \
    -close_fd_mask=2 -dict=../words.dict -artifact_prefix="$build/faults/$target-" \
    "$build/corpus/$target" "$target" </dev/null
done
