#!/bin/bash
# Makes build/venv, a Python with what the package needs and with the groups of pyproject.toml that are named:
# python_env.sh test. The package itself is not installed, since that would build the program again.
set -euo pipefail
cd "$(dirname "$0")/../.."

mapfile -t packages < <(/usr/bin/python3 -c 'import sys, tomllib
project = tomllib.load(open("pyproject.toml", "rb"))
groups = [project["dependency-groups"][name] for name in sys.argv[1:]]
print(*project["project"]["dependencies"], *sum(groups, []), sep="\n")' "$@")
build/venv/bin/python -m pip --version &>/dev/null || /usr/bin/python3 -m venv --clear build/venv
build/venv/bin/python -m pip install --quiet --disable-pip-version-check "${packages[@]}"
