#!/bin/bash
# Installs what is missing, builds iowatt, and compares policies on a scenario that needs no outside data.
set -euo pipefail
cd "$(dirname "$0")/../.."

bash tools/scripts/setup.sh build
cmake --preset release >/dev/null
cmake --build --preset release --parallel "$(nproc)"
build/release/iowatt run scenarios/demo.yaml -o results/demo --force
