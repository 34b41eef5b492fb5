#!/usr/bin/env python3
"""Puts into an unpacked wheel the licence of each Debian package that has gone into it: add_licences.py PLAIN REPAIRED

PLAIN is the wheel before auditwheel, whose files still name the system's libraries.
"""
import pathlib
import re
import shutil
import subprocess
import sys

# Headers and scripts, which are compiled into the program, and XGBoost, which cmake/wheel.cmake copies.
UNLINKED = ["libboost-dev", "libeigen3-dev", "libjs-vega", "libxgboost0", "nlohmann-json3-dev"]
NOTICE = """This wheel carries the Debian packages below, whole or in part. The files beside this one give their terms.
Some are under the GNU GPL, so whoever passes the wheel on must keep to that licence, and offer the source of iowatt and
of these packages. 'apt-get source NAME=VERSION', or snapshot.debian.org, gives the latter.

"""


def output(*words: object) -> str:
    return subprocess.run(list(map(str, words)), capture_output=True, text=True).stdout


def package_of(library: pathlib.Path) -> str:
    """dpkg knows a file under /lib or under /usr/lib, which are one folder."""
    real = str(library.resolve())
    for path in real, real.removeprefix("/usr"):
        if owner := output("dpkg-query", "--search", path):
            return owner.split(":")[0]
    sys.exit(f"{library} belongs to no Debian package, so its licence is unknown")


def main(plain: pathlib.Path, repaired: pathlib.Path) -> None:
    binaries = [plain / "iowatt/program/bin/iowatt", *plain.glob("iowatt/program/lib/iowatt/*")]
    linked = [pathlib.Path(path) for path in set(re.findall(r"=> (/\S+)", output("ldd", *binaries)))]
    packages = set(UNLINKED)
    for copy in repaired.glob("iowatt.libs/*"):
        # auditwheel puts a hash into each name.
        stem = re.sub(r"-[0-9a-f]{8}\..*", "", copy.name)
        packages.add(package_of(next(path for path in linked if path.resolve().name.split(".")[0] == stem)))

    folder = next(repaired.glob("*.dist-info")) / "licenses" / "third-party"
    shutil.copytree("/usr/share/common-licenses", folder / "common-licenses")
    sources = set()
    for package in packages:
        shutil.copyfile(f"/usr/share/doc/{package}/copyright", folder / f"{package}.txt")
        sources.add(output("dpkg-query", "--show", "--showformat=${source:Package}=${source:Version}\n", package))
    (folder / "README.txt").write_text(NOTICE + "".join(sorted(sources)))


if __name__ == "__main__":
    main(*map(pathlib.Path, sys.argv[1:]))
