#!/bin/bash
# Builds the program alone with ThreadSanitizer, and tries the laws on runs that use several threads.
# IOWATT_TRIALS asks for more of them.
set -euo pipefail
cd "$(dirname "$0")/../.."

bash tools/scripts/setup.sh build test
cmake --preset sanitize-threads >/dev/null
cmake --build --preset sanitize-threads --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"

export IOWATT=$PWD/build/sanitize-threads/iowatt PYTHONPATH=$PWD/tests/support TSAN_OPTIONS=halt_on_error=1
cd tests/sim/engine
/usr/bin/python3 -B -m unittest -v test_laws_on_threads.Laws
