"""Random workloads: the I/O of a volume, the CPU load of a guest, and series of prices."""
from .inputs import START_DATE


def some_mix(draw):
    """What the requests are, apart from when they come."""
    if draw.chance(0.1):
        return {"profile": draw.one("web", "email", "fileserver", "video", "freqmine", "compile")}
    mix = {"rw": draw.one("read", "write", "rw", "randread", "randread", "randwrite", "randrw", "randrw", "randrw")}
    if draw.chance(0.03):
        mix["rw"] = draw.one("trim", "randtrim")
    mix.update(draw.one({"bs": "4k"}, {"bs": "16k"}, {"bs": "128k"}, {"bs": "4k,64k"}, {"bsrange": "4k-32k"},
                        {"bssplit": "4k/80:64k/20"}))
    if mix["rw"].endswith("rw"):
        mix.update(draw.one({}, {"rwmixread": 80}, {"rwmixwrite": 70}))
    if mix["rw"].startswith("rand"):
        mix.update(draw.some(0.12, percentage_random=[40], blockalign=[512],
                             random_distribution=["zipf:1.2", "pareto:0.2", "zoned:80/20:20/80"]))
    return {**mix, **draw.some(0.05, offset=["1MiB", "25%"])}


def some_open_loop(draw):
    arrivals = draw.one(
        {}, {}, {"arrivals": "poisson"}, {"arrivals": "poisson"}, {"arrivals": "constant", "rate_process": "poisson"},
        {"arrivals": "on-off", "on_time": "1s", "off_time": "1s"},
        {"arrivals": "on-off", "on_time": "2s", "off_time": "7s", "phase": "1s"},
        {"arrivals": "diurnal", "period": "15s", "amplitude": "80%"})
    return {"rate": draw.one(0.3, 5, 12, 12, 30), **arrivals}


def some_closed_loop(draw):
    depth = draw.one(1, 2, 4)
    return {"iodepth": depth, **draw.one({"thinktime": f"{40 * depth}ms"}, {"thinktime": f"{100 * depth}ms"},
                                         {"rate_iops": 15})}


def some_generated_io(draw, finite):
    if finite and draw.chance(0.4):  # As fast as it can go.
        return {**some_mix(draw), "iodepth": draw.one(1, 8), "number_ios": draw.one(50, 400)}
    io = {**some_mix(draw), **(some_open_loop(draw) if draw.chance(0.65) else some_closed_loop(draw))}
    if finite:
        return {**io, **draw.one({"runtime": "9s"}, {"runtime": "9s", "size": "4MiB", "time_based": True},
                                 {"number_ios": 6}, {"io_size": "512KiB", "runtime": "30s"})}
    if "rate" in io and draw.chance(0.05):
        io["vary"] = {"rate": "5..25", "seed": 3}
        del io["rate"]
    return io


def some_block_trace(draw, finite):
    io = draw.one(
        {"trace": "msr.csv"}, {"trace": "msr.csv", "format": "msr", "volume": "web_1", "reorder_window": "2s"},
        {"trace": ["msr-early.csv", "msr-late.csv"], "join": True, "skip_bad_rows": True},
        {"trace": "blkparse.txt", "event": "Q"},
        {"trace": "table.csv", "columns": "time=when,op=what,offset=where,size=sectors", "time_unit": "ms",
         "offset_unit": "4KiB", "size_unit": "sectors", "read_ops": "get", "write_ops": "put"})
    io.update(draw.some(0.15, **{"from": ["2s"]}, to=["10s"], shift=["3s"], stagger=["1s"]))
    if finite and draw.chance(0.2):
        return {**io, "depth": 2}
    return {**io, **draw.some(0.2, speed=[0.5, 2]), **(draw.some(0.3, repeat=[2]) if finite else {"loop": True})}


def some_trace_of_rates(draw, finite):
    io = draw.one(
        {"trace": "intervals.csv", "format": "interval", "interval": "8s"},
        {"trace": "iostat.log", "keep_first_report": True, "sequential_share": "20%", "time_zone": "UTC",
         "start_date": START_DATE},
        {"trace": "bitbrains.csv", "request_size": "16KiB", "to": "20s", "start_date": "none"})
    return io if finite else {**io, "loop": True}


def some_io(draw, finite, block_traces):
    """A volume's `io`. It ends by itself if `finite`, and otherwise never."""
    if block_traces and draw.chance(0.4):
        return some_block_trace(draw, finite)
    return some_trace_of_rates(draw, finite) if draw.chance(0.08) else some_generated_io(draw, finite)


def some_series(draw, table, series):
    """The keys that CPU loads, prices and carbon intensities share. `table` holds `series`, among others."""
    keys = draw.one(
        {"trace": table, "format": "table", "id_column": "id", "id": series, "time_column": "t", "time_unit": "ms",
         "column": "value"},
        {"trace": "dated.csv", "time_zone": "UTC", "start_date": START_DATE},
        {"trace": "loads/b", "interval": "6s"})
    return {**keys, **draw.some(0.2, interpolate=[True], loop=[True], scale=[0.5], **{"from": ["2s"]}, to=["18s"],
                                shift=["3s"], speed=[2])}


def some_cpu(draw):
    if draw.chance(0.7):
        return draw.one(0, 0.2, 0.2, "60%", 1)
    keys = draw.one(some_series(draw, "loads.csv", "vm-a"),
                    {"trace": "loads/*", "interval": "4s", "unit": "percent", **draw.some(0.3, part=["2/2"])},
                    {"trace": "iostat.log", "keep_first_report": True})
    return {**keys, **draw.some(0.2, factor=[0.5], includes_io=[True])}


def some_tariff(draw):
    return draw.one(0.25, 300, some_series(draw, "grid.csv", "north"))
