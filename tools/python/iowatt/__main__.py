"""The `iowatt` command of the package: the program itself, and `iowatt from-opendc`, which needs Python."""
import os
import signal
import sys

from ._program import Error, find_program


def main() -> int:
    try:
        if sys.argv[1:2] == ["from-opendc"]:
            from .opendc.command import convert
            return convert(sys.argv[2:])
        program = find_program()
    except Error as error:
        print(f"iowatt: {error}", file=sys.stderr)
        return 2
    # Python ignores these, and a program inherits that.
    for ignored in signal.SIGPIPE, signal.SIGXFSZ:
        signal.signal(ignored, signal.SIG_DFL)
    os.execv(program, [program, *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
