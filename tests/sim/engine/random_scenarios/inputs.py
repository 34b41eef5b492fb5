"""The files that random scenarios name. They are the same for every seed, and simple enough to count by hand."""
import pathlib

# Each block trace has this many evenly spaced requests a second for each of its volumes, for this long.
TRACE_RATE = 10
TRACE_SECONDS = 12
# The date of the first row of every file that has dates, and of a run that has a `start_date`.
START_DATE = "2024-03-01T00:00Z"
# The bandwidth of each host's and node's link in platform.xml.
PLATFORM_LINK = "40MBps"
MOST_HOSTS = 4
MOST_NODES = 6


def requests(first=0, last=TRACE_SECONDS):
    """Seconds, whether it is a write, offset and size. The addresses lie within 8 MiB."""
    for i in range(first * TRACE_RATE, last * TRACE_RATE):
        yield i / TRACE_RATE, i % 3 == 0, i * 37 % 120 * 65536, 4096 * (1 + i % 4)


def msr_trace(*span):
    return "".join(f"{10 ** 17 + round(time * 1e7)},web,{disk},{'Write' if write else 'Read'},{offset},{size},1\n"
                   for time, write, offset, size in requests(*span) for disk in (0, 1))


def table_trace():
    return "when,what,where,sectors\n" + "".join(
        f"{round(time * 1000)},{'put' if write else 'get'},{offset // 4096},{size // 512}\n"
        for time, write, offset, size in requests())


def blkparse_trace():
    return "".join(
        f"8,0 1 {i} {time:.9f} 512 {event} {'W' if write else 'R'} {offset // 512} + {size // 512} [fio]\n"
        for i, (time, write, offset, size) in enumerate(requests()) for event in "QDC")


def iostat_log():
    return "Linux 6.1.0 (box) 2024-03-01 _x86_64_ (4 CPU)\n\n" + "".join(
        f"2024-03-01T00:00:{5 * i + 5:02}\navg-cpu: %user %nice %system %iowait %steal %idle\n"
        f" {10 * i + 10}.00 0.00 0.00 0.00 0.00 {90 - 10 * i}.00\n\n"
        f"Device r/s w/s rkB/s wkB/s\nsda {5 + 3 * i}.00 6.00 80.00 96.00\n\n" for i in range(6))


def bitbrains_trace():
    columns = ["Timestamp [ms]", "CPU cores", "CPU capacity provisioned [MHZ]", "CPU usage [MHZ]", "CPU usage [%]",
               "Memory capacity provisioned [KB]", "Memory usage [KB]", "Disk read throughput [KB/s]",
               "Disk write throughput [KB/s]", "Network received throughput [KB/s]",
               "Network transmitted throughput [KB/s]"]
    rows = [[1376314846 + 300 * i, 1, 2000, 600, 30, 1000000, 500000, 200, 100, 0, 0] for i in range(2)]
    return "".join(";\t".join(map(str, row)) + "\n" for row in [columns, *rows])


def series_table(ids, values):
    return "id,t,value\n" + "".join(f"{name},{7000 * i},{values[(i + shift) % len(values)]}\n"
                                    for shift, name in enumerate(ids) for i in range(len(values)))


def platform():
    """Every host and node that a scenario may have, each with its own link to one router."""
    sites = [f"{group}-{i}" for group, count in (("h", MOST_HOSTS), ("pool", MOST_NODES), ("array", 2))
             for i in range(count)] + ["spare", "array", "vault"]
    lines = [f'<host id="{site}" speed="1Gf"/>' for site in sites] + ['<router id="switch"/>']
    lines += [f'<link id="{site}" bandwidth="{PLATFORM_LINK}" latency="20us" sharing_policy="SPLITDUPLEX"/>'
              for site in sites]
    lines += [f'<route src="{site}" dst="switch"><link_ctn id="{site}" direction="UP"/></route>' for site in sites]
    return "\n".join(["<?xml version='1.0'?>", '<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">',
                      '<platform version="4.1"><zone id="room" routing="Floyd">', *lines, "</zone></platform>\n"])


def input_files():
    return {
        "msr.csv": msr_trace(), "msr-early.csv": msr_trace(0, 5), "msr-late.csv": msr_trace(5, TRACE_SECONDS),
        "table.csv": table_trace(), "blkparse.txt": blkparse_trace(), "iostat.log": iostat_log(),
        "bitbrains.csv": bitbrains_trace(), "intervals.csv": "1,0.8,0.5,16384,15\n2,0.3,0.1,65536,8\n",
        "loads/a": "50\n90\n20\n0\n0\n", "loads/b": "10\n100\n60\n30\n70\n",
        "loads.csv": series_table(["vm-a", "vm-b"], [20, 80, 45, 100]),
        "grid.csv": series_table(["north", "south"], [120, 480, 300]),
        "dated.csv": "time,value\n" + "".join(f"2024-03-01 00:00:{10 * i:02},{30 + 10 * i}\n" for i in range(6)),
        "guests.csv": "vm,born,died,vcpus,ram\nvm-a,0,14000,1,200\nvm-b,3000,19000,0.5,100\nvm-c,9000,16000,1,150\n",
        "dated-guests.csv": "start,lifetime\n2024-03-01 00:00:02,11s\n2024-03-01 00:00:06,9s\n",
        "platform.xml": platform(), "restless.py": (pathlib.Path(__file__).parent / "restless.py").read_text()}


def write_inputs(folder):
    for name, text in input_files().items():
        path = pathlib.Path(folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
