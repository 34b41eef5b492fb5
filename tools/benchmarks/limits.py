#!/usr/bin/python3
"""Gives the program inputs that are past its limits, and measures the CPU time and memory of each refusal.

Usage: limits.py [IOWATT]. Exits with 1 when one takes over a second or 200 MB, or does not name its limit.
"""
import gzip
import json
import pathlib
import subprocess
import sys
import tempfile
from typing import Any, Iterator

MSR_ROW = "128166372000000000,hm,0,Read,0,4096,1\n"

# What is too large, the command, the file that it is given, and what the message must hold.
Case = tuple[str, str, bytes, str]


def scenario(hosts: int = 1, devices: int = 1, guest: Any = None, **keys: Any) -> bytes:
    return json.dumps({"duration": "1h", "guests": [guest or {}], **keys, "hosts": [
        {"count": hosts, "model": "hp-ml110-g5", "devices": [{"base": "intel-750", "count": devices}]}]}).encode()


def cases() -> Iterator[Case]:
    gibibyte = gzip.compress(b"1" * 2**20) * 1024
    laughs = "a0: &a0 [x, x, x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(20))
    nested = gzip.compress(gzip.compress(gzip.compress(gzip.compress(gzip.compress(MSR_ROW.encode())))))
    yield "scenario size", "validate", b"# x\n" * 2**20, "limit of 1048576"
    yield "packed scenario size", "validate", gibibyte, "limit of 1048576"
    yield "values", "validate", b"a: [" + b"1," * 400_000 + b"]", "limit of 200000"
    yield "values on one line", "validate", b"[" + b"[]," * 340_000 + b"]", "limit of 200000"
    yield "nesting", "validate", b"a: " + b"[" * 1_000_000, "limit of 32"
    yield "block nesting", "validate", b"- " * 500_000, "limit of 32"
    yield "aliases", "validate", laughs.encode(), "limit of 200000"
    yield "hosts", "validate", scenario(hosts=10**9), "limit of 1000000"
    yield "drives", "validate", scenario(hosts=10**5, devices=1000), "limit of 2000000"
    yield "guests", "validate", scenario(guest={"count": 10**9}), "limit of 2000000"
    yield "volumes", "validate", scenario(guest={"count": 10**6, "volumes": [{"count": 100}]}), "limit of 4000000"
    yield "name", "validate", scenario(guest={"name": "x" * 10**5, "count": 10**6}), "limit of 200"
    yield "steps", "validate", scenario(step="1us"), "limit of 1000000000"
    yield "sweep", "validate", scenario(sweep={f"k{i}": list(range(99)) for i in range(20)}), "limit of 100000"
    yield "replications", "validate", scenario(replications=10**12), "limit of 100000"
    yield "generated request", "validate", scenario(guest={"volumes": [{"io": {"bs": "2g"}}]}), "limit of 1GiB"
    yield "line", "trace stats", gibibyte, "limit of 1048576"
    yield "request", "trace stats", (MSR_ROW * 9 + MSR_ROW.replace("4096", "9" * 12)).encode(), "limit of 1 GiB"
    yield "address", "trace stats", (MSR_ROW * 9 + MSR_ROW.replace(",0,4", f",{2**62},4")).encode(), "limit"
    yield ("volumes of a trace", "trace stats",
           "".join(MSR_ROW.replace(",0,R", f",{i},R") for i in range(200_000)).encode(), "limit of 100000")
    yield "rows in a second", "trace stats", gzip.compress(b"1538323199,8,8,0,1\n" * 3_000_000), "limit of 1000000"
    yield "nested archives", "trace stats", nested, "limit of 4"
    yield "columns", "fit --target 1", (b"1," * 100_000 + b"1\n") * 3, "limit of 10000"
    yield "categories", "fit --target y", b"a,y\n" + b"".join(b"n%d,1\n" % i for i in range(2000)), "of 1000 "
    yield "model size", "predict", gibibyte, "limit of 268435456"
    yield "model nesting", "predict", b"[" * 10**7, "limit of 32"
    yield "fio jobs", "bench --device intel-750", b"[a]\nruntime=1\nnumjobs=999\n" * 9, "limit of 1024"


def refusal(iowatt: str, folder: pathlib.Path, case: Case) -> tuple[bool, str, float, float]:
    """Whether it was refused with its limit named, the message, and the CPU seconds and MB that it took."""
    _, command, content, named = case
    (folder / "input").write_bytes(content)
    operands = ["input"] * (2 if command == "predict" else 1)
    done = subprocess.run(["/usr/bin/time", "-o", "usage", "-f", "%U %S %M", iowatt, *command.split(), *operands],
                          cwd=folder, capture_output=True, text=True, errors="replace")
    user, system, kibibytes = map(float, (folder / "usage").read_text().split()[-3:])
    return done.returncode == 2 and named in done.stderr, done.stderr.strip(), user + system, kibibytes * 1024 / 1e6


def main(iowatt: str, folder: pathlib.Path) -> int:
    missed = False
    for case in cases():
        named, message, seconds, megabytes = refusal(iowatt, folder, case)
        print(f"{case[0]:22}{seconds:6.2f} s{megabytes:6.0f} MB  {'' if named else 'NOT NAMED: ' + message[:200]}")
        missed |= not named or seconds > 1 or megabytes > 200
    return 1 if missed else 0


if __name__ == "__main__":
    default = pathlib.Path(__file__).parents[2] / "build" / "release" / "iowatt"
    with tempfile.TemporaryDirectory() as scratch:
        program = pathlib.Path(sys.argv[1] if len(sys.argv) > 1 else default).resolve()
        sys.exit(main(str(program), pathlib.Path(scratch)))
