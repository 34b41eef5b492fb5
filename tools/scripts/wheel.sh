#!/bin/bash
# Makes a wheel in build/wheel that carries the program, its libraries and their licences. Arguments go to pip wheel.
# It runs on Linux with this system's glibc or a later one, so make it on the oldest Debian that you want to serve.
set -euo pipefail
cd "$(dirname "$0")/../.."

bash tools/scripts/setup.sh build python
bash tools/scripts/python_env.sh wheel
export PATH=$PWD/build/venv/bin:$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

python -m pip wheel . --no-deps --wheel-dir "$scratch/plain" --config-settings=cmake.define.IOWATT_CARRY_XGBOOST=ON "$@"
python -m wheel unpack --dest "$scratch/plain" "$scratch"/plain/*.whl
auditwheel repair --wheel-dir "$scratch/repaired" "$scratch"/plain/*.whl
python -m wheel unpack --dest "$scratch/repaired" "$scratch"/repaired/*.whl
python tools/python/add_licences.py "$scratch"/plain/iowatt-*/ "$scratch"/repaired/iowatt-*/
mkdir -p build/wheel
python -m wheel pack --dest-dir build/wheel "$scratch"/repaired/iowatt-*/
