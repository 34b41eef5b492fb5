#!/usr/bin/env python3
"""Repeats OpenDC's two published experiments, for docs/models/validation.md. Reads $IOWATT_DATA/opendc."""
import os
import pathlib
import shutil
import tempfile
import warnings

import pyarrow

import iowatt

# From OpenDC's DemoExperimentsTest: the topology, the carbon trace, the figure, its value and its tolerance.
PUBLISHED = [("surfsara_linear_NL_279.json", None, "energy_total_j", 1.21125541e10, 1e6),
             ("surfsara_sqrt_BE.json", "BE_2021-2024.parquet", "facility_carbon_g", 816_302.9, 100)]


def repeat(data: pathlib.Path) -> list[float]:
    """Our value of each published figure."""
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the topology's carbon trace")
        workload = pathlib.Path(shutil.copytree(data / "surf_week", pathlib.Path(scratch) / "surf_week",
                                                copy_function=shutil.copyfile))
        workload.chmod(0o700)
        if (packed := workload / "fragments.parquet.zst").exists():
            (workload / "fragments.parquet").write_bytes(pyarrow.input_stream(packed).read())
        return [float(iowatt.run(iowatt.from_opendc(workload, data / topology, data / carbon if carbon else None,
                                                    out=pathlib.Path(scratch) / figure)).runs[figure][0])
                for topology, carbon, figure, _, _ in PUBLISHED]


if __name__ == "__main__":
    print("| Topology | Figure | OpenDC | iowatt |\n| --- | --- | --- | --- |")
    for case, ours in zip(PUBLISHED, repeat(pathlib.Path(os.environ["IOWATT_DATA"]) / "opendc")):
        print(f"| `{case[0]}` | `{case[2]}` | {case[3]:,.1f} ± {case[4]:,.0f} | {ours:,.1f} |")
