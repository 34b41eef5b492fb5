"""iowatt from-opendc."""
import argparse
import sys
import warnings

from .._program import WARNING
from . import from_opendc


def convert(words: list[str]) -> int:
    parser = argparse.ArgumentParser("iowatt from-opendc", description="Turn OpenDC's input files into a scenario.")
    parser.add_argument("--workload", required=True, metavar="DIR", help="holds tasks.parquet and fragments.parquet")
    parser.add_argument("--topology", required=True, metavar="FILE", help="JSON, of either dialect")
    parser.add_argument("--carbon", metavar="FILE", help="a carbon trace; by default the one that the topology names")
    parser.add_argument("--failures", metavar="FILE", help="a failure trace")
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="chooses the hosts that fail")
    parser.add_argument("-o", "--output", "--out", dest="out", required=True, metavar="DIR",
                        help="the folder for the scenario and its tables")
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        scenario = from_opendc(**vars(parser.parse_args(words)))
    for note in notes:
        print(f"{WARNING}{note.message}", file=sys.stderr)
    print(scenario)
    return 0
