#!/usr/bin/env python3
"""Runs the commands of a page of the manual, and puts what they print into it: follow_page.py PROGRAM PAGE

The `sh` blocks run in turn, in a folder that holds examples/ alone. A `text` block shows the standard output of the
`sh` block before it.
"""
import os
import pathlib
import re
import subprocess
import sys
import tempfile


def followed(page: str, program: pathlib.Path) -> str:
    """The page as it should be today."""
    environment = {**os.environ, "PATH": f"{program.resolve().parent}:{os.environ['PATH']}"}
    printed = ""
    with tempfile.TemporaryDirectory() as folder:
        pathlib.Path(folder, "examples").symlink_to(pathlib.Path(__file__).resolve().parents[2] / "examples")

        def visit(block: re.Match[str]) -> str:
            nonlocal printed
            if block[1] == "text":
                return "```text\n" + "".join(line.rstrip() + "\n" for line in printed.splitlines()) + "```"
            printed = subprocess.run(["bash", "-euo", "pipefail", "-c", block[2]], cwd=folder, env=environment,
                                     check=True, stdout=subprocess.PIPE, text=True).stdout
            return block[0]

        return re.sub(r"```(sh|text)\n(.*?)```", visit, page, flags=re.S)


if __name__ == "__main__":
    path = pathlib.Path(sys.argv[2])
    path.write_text(followed(path.read_text(), pathlib.Path(sys.argv[1])))
