#!/bin/bash
# Runs the README's two commands in a bare Debian, as root: bare_debian.sh FOLDER [RELEASE]
# debootstrap makes the system in FOLDER, unless it is there from an earlier call. RELEASE is trixie (13) unless given.
# It fails on a compiler's warning too. DEBIAN_MIRROR chooses another mirror than debootstrap's own.
set -euo pipefail
root=$(realpath -m "${1:?give a folder for the system, outside the repository}")
cd "$(dirname "$0")/../.."

if [[ ! -e $root/etc/debian_version ]]; then
  bash tools/scripts/setup.sh bare
  debootstrap --variant=minbase "${2:-trixie}" "$root" ${DEBIAN_MIRROR:+"$DEBIAN_MIRROR"} >/dev/null
elif [[ ! -d $root/iowatt ]]; then
  echo "$root holds a system that this script did not make." >&2
  exit 2
fi
cp -L /etc/resolv.conf /etc/hosts "$root/etc/"
# Packages must not start their daemons.
printf '#!/bin/sh\nexit 101\n' | install -m 755 /dev/stdin "$root/usr/sbin/policy-rc.d"

mkdir -p "$root/iowatt"
find "$root/iowatt" -mindepth 1 -maxdepth 1 ! -name build -exec rm -rf {} +
git ls-files -z | tar -c --null -T - | tar -x -C "$root/iowatt"

# The mounts belong to a namespace of their own, and go with it.
# shellcheck disable=SC2016
unshare --mount bash -ec '
  mount --bind "$0" "$0"
  for folder in proc sys dev; do mount --rbind "/$folder" "$0/$folder"; done
  chroot "$0" env -i HOME=/root PATH=/usr/sbin:/usr/bin bash -ec "
    cd /iowatt
    bash tools/scripts/demo.sh
    bash tools/scripts/test.sh"' "$root" 2>&1 | tee "$root/iowatt.log"
if grep -E '(:[0-9]+|ld|cc1plus): warning: |^CMake (Deprecation )?Warning' "$root/iowatt.log"; then exit 1; fi
echo "Both commands passed. The demo's results are in $root/iowatt/results/demo."
