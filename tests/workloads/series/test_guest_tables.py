"""Tables of guests, and the long tables of their loads."""
import gzip
import random

from harness import DATA, needs_data
from metered import MeteredTest

COLUMNS = {"id": "vm", "start": "created", "end": "deleted", "cores": "vcpus", "memory": "ram"}
JOINED = {"arrivals": {"table": "vms.csv", "columns": COLUMNS, "memory_unit": "GiB"},
          "cpu": {"trace": "usage*.csv", "id_column": "vm", "time_column": "t", "column": "cpu"}}


class GuestTables(MeteredTest):
    def fleet(self, time=str):
        """Writes both tables, the loads in no order and over two files. Returns each guest's core-seconds."""
        draw = random.Random(1)
        guests, loads, expected = [], [], {}
        for i in range(30):
            name, start, rows, cores = f"a+/{i}", 300 * draw.randrange(10) * (i > 0), draw.randrange(1, 9), i % 4 + 1
            values = [draw.randrange(100) for _ in range(rows)]
            guests.append(f"{name},{time(start)},{time(start + 300 * rows)},{cores},0.75\n")
            loads += [f"{time(start + 300 * row)},{name},{value}\n" for row, value in enumerate(values)]
            expected[name] = cores * 3 * sum(values)
        draw.shuffle(loads)
        self.write("vms.csv", "vm,created,deleted,vcpus,ram\n" + "".join(guests))
        for part in (0, 1):
            self.write(f"usage{part}.csv", "t,vm,cpu\n" + "".join(loads[part::2]) + f"{time(0)},stranger,5\n")
        return expected

    def assert_core_seconds(self, expected):
        rows = {row["guest"]: row["energy_cpu_compute_j"] for row in self.rows("guests")}
        self.assertEqual(rows.keys(), expected.keys())
        for name, seconds in expected.items():
            self.assertAlmostEqual(rows[name], seconds, places=4, msg=name)

    def test_loads_are_joined_by_id_whatever_the_clock(self):
        for time in (str, lambda s: str(1_700_000_000_000 + 1000 * s),
                     lambda s: f"2024-03-01T{s // 3600:02}:{s // 60 % 60:02}+01:00"):
            expected = self.fleet(time)
            self.run_guests(JOINED)
            self.assert_core_seconds(expected)
            self.assertIn("2 rows are of ids that are not among the guests", self.said)

    def test_the_start_date_cuts_both_tables(self):
        self.write("vms.csv", "vm,created,deleted,vcpus,ram\ngone,2024-03-01,2024-03-01 00:30,1,1\n"
                              "a,2024-03-01,2024-03-01 02:00,2,1\n")
        self.write("usage.csv", "t,vm,cpu\n2024-03-01,gone,9\n2024-03-01,a,10\n2024-03-01 01:00,a,50\n")
        self.run_guests(JOINED, start_date="2024-03-01T00:45Z")
        self.assert_core_seconds({"a": 2 * (900 * 0.1 + 3600 * 0.5)})

    def test_a_guest_without_rows_needs_a_default(self):
        self.write("vms.csv", "vm,created,deleted,vcpus,ram\na,0,300,1,1\nb,0,100,2,1\n")
        self.write("usage.csv", "t,vm,cpu\n0,a,10\n")
        self.assertIn("no load of the guest 'b'", self.refusal(JOINED))
        self.run_guests({**JOINED, "cpu": {**JOINED["cpu"], "default": "50%"}})
        self.assert_core_seconds({"a": 30, "b": 100})

    def test_a_table_of_many_guests_never_becomes_one(self):
        for text in ("t,vm,cpu\n0,a,10\n0,b,20\n60,a,30\n60,b,40\n", "t,vm_id,cpu\n0,1,10\n1,2,20\n60,1,30\n61,2,40\n",
                     "t,cpu\n0,10\n0,20\n60,30\n60,40\n120,5\n120,6\n"):
            cpu = {"trace": self.write("usage.csv", text).name, "column": "cpu"}
            self.assertIn("id_column", self.refusal({"cpu": cpu}))
        self.write("usage.csv", "t,vm,cpu\n0,a,10\n0,b,20\n60,a,30\n60,b,40\n")
        self.run_guests({"count": "all", "cpu": {**cpu, "id_column": "vm"}})
        self.assert_core_seconds({"a": 24, "b": 36})
        self.assertNear(self.core_seconds({**cpu, "id_column": "vm", "id": "b"}), 36)

    def test_an_unnamed_index_is_no_time(self):
        for text in (",cpu_load\n0,0.2\n1,0.4\n2,0.9\n", '"","hour","x"\n"1",0,0.2\n"2",1,0.4\n"3",2,0.9\n'):
            cpu = {"trace": self.write("load.csv", text).name, "unit": "share", "interval": "1h"}
            self.assertNear(self.core_seconds(cpu, duration="3h"), 3600 * 1.5)
        self.core_seconds(cpu, duration="4h")
        self.assertIn("end before the run does", self.said)

    def test_azures_layout(self):
        self.write("vmtable.csv.gz", gzip.compress(b"x/A+,s,d,0,600,99,12.5,20,Unknown,>24,>64\n"
                                                   b"x/a+,s,d,300,900,99,50,70,Interactive,2,1.75\n"))
        self.write("readings.csv", "0,x/A+,1,90,10\n300,x/A+,1,90,20\n")
        self.run_guests({"arrivals": "vmtable.csv.gz"})
        self.assert_core_seconds({"x/A+": 30 * 600 * 0.125, "x/a+": 600})
        self.run_guests({"arrivals": "vmtable.csv.gz", "cpu": {"trace": "readings.csv"}})
        self.assert_core_seconds({"x/A+": 30 * 300 * 0.3, "x/a+": 600})

    def test_alibabas_layout(self):
        self.write("meta.csv", "c_1,m_2556,0,app_5,started,400,400,1.56\nc_1,m_2556,50,app_5,started,400,400,1.56\n"
                               "c_2,m_9,100,app_1,started,800,800,3.13\nc_2,m_9,160,app_1,stopped,800,800,3.13\n")
        self.write("usage.csv", "c_1,m_2556,0,10,50,,,,0.1,0.1,3\nc_1,m_2556,100,101,50,,,,0.1,0.1,3\n"
                                "c_1,m_2556,150,30,50,,,,0.1,0.1,3\nc_2,m_9,100,50,50,,,,0.1,0.1,3\n")
        self.run_guests({"arrivals": "meta.csv", "cpu": {"trace": "usage.csv"}}, duration="200s")
        self.assert_core_seconds({"c_1": 4 * (150 * 0.1 + 50 * 0.3), "c_2": 8 * 60 * 0.5})

    @needs_data
    def test_the_samples(self):
        table = str(DATA / "azure-v1" / "vmtable.csv.gz")
        run = self.run_guests({"arrivals": table, "cpu": 1})
        self.assertEqual(run["placement"]["placed"], 10)
        self.assertNear(run["energy_j"]["cpu_compute"], 89_677_500)
        readings = {"trace": str(DATA / "azure-v1" / "vm_cpu_readings*")}
        run = self.run_guests({"count": "all", "cpu": readings})
        self.assertNear(run["energy_j"]["cpu_compute"], 300 * 7.5457, 1e-5)
        self.assertIn("none of its ids", self.refusal({"arrivals": table, "cpu": readings}))
        alibaba = DATA / "alibaba-2018"
        host = {"model": {"cores": 96, "memory": "384GiB", "power": ["1W", "2W"]}}
        for guests, count in (({"arrivals": str(alibaba / "machine_meta.csv")}, 4034),
                              ({"count": "all", "cpu": {"trace": str(alibaba / "machine_usage.csv.zst")}}, 8)):
            scenario = {"duration": "9d", "hosts": [host], "guests": [guests]}
            self.assertEqual(self.json("validate", self.scenario(scenario))["guests"], count)
