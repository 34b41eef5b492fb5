"""Prices and carbon intensities: their units, dates and zones."""
from harness import DATA, needs_data
from metered import MeteredTest

# In Berlin, 02:00 came twice on that day: at 00:00 and at 01:00 UTC.
AUTUMN = ["2024-10-27 01:00,1", "2024-10-27 02:00,2", "2024-10-27 02:00,4", "2024-10-27 03:00,8"]


class Tariffs(MeteredTest):
    def table(self, header, *rows, **keys):
        return {"trace": self.write("t.csv", "\n".join([header, *rows]) + "\n").name, **keys}

    def test_a_unit_in_the_header_is_used(self):
        rows = ("2024-03-01 00:00,80", "2024-03-01 01:00,120")
        for kind, header, expected in (("price", "Price (EUR/MWh)", 0.2), ("price", "eur_per_mwh", 0.2),
                                       ("price", "ct/kWh", 2), ("price", "p/kWh", 2), ("price", "price", 200),
                                       ("carbon", "gCO₂eq/kWh (LCA)", 200), ("carbon", "kgCO2/MWh", 200),
                                       ("carbon", "kg/kWh", 200_000), ("carbon", "lbs/MWh", 0.2 * 453.59237)):
            self.assertNear(self.bill(kind, self.table(f"time,{header}", *rows), "2h"), expected)

    def test_a_scale_that_made_the_conversion_still_does(self):
        for scale, expected in ((0.001, 0.08), (1.25, 0.1)):
            series = self.table("time,EUR/MWh", "2024-03-01,80", scale=scale)
            self.assertNear(self.bill("price", series, "1h"), expected)

    def test_a_series_that_ends_before_the_run_says_so(self):
        series = self.table("hour,price", "0,1", "1,2")
        for duration, said in (("2h", False), ("3h", True)):
            self.bill("price", series, duration)
            self.assertEqual("before the run does" in self.said, said)

    def test_a_separator_within_quotes_is_text(self):
        series = self.table("hour,price,source", '0,1,"a;b|c"', '1,2,"d;e|f"', '2,4,"g;h|i"')
        self.assertNear(self.bill("price", series, "3h"), 7)

    def test_dates_are_aligned_to_the_start_date(self):
        for header, keys in (("time,price", {"time_zone": "Europe/Berlin"}), ("time (CET/CEST),price", {})):
            for rows in (AUTUMN, AUTUMN[::-1]):
                series = self.table(header, *rows, **keys)
                self.assertNear(self.bill("price", series, "4h"), 15)
                self.assertNear(self.bill("price", series, "90min", start_date="2024-10-27T00:30Z"), 1 + 4)
        self.assertNear(self.bill("price", series, "1h", start_date="2024-10-27 03:00 Europe/Berlin"), 8)
        self.assertNear(self.bill("price", {**series, "start_date": "none"}, "1h", start_date="2030-01-01"), 1)
        self.bill("price", series, "1h", start_date="2030-01-01", code=2)
        self.assertIn("2024-10-26T23:00:00Z", self.said)
        self.bill("price", self.table("time,price", "2024-03-31 02:30,1", time_zone="Europe/Berlin"), "1h", code=2)
        self.assertIn("t.csv:2", self.said)

    def test_entsoe_in_hours_and_quarters(self):
        series = self.table('"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)"',
                            '"30/09/2025 23:00:00 - 01/10/2025 00:00:00","BZN|AT","Sequence 1","100"',
                            '"30/09/2025 23:00:00 - 01/10/2025 00:00:00","BZN|AT","Sequence 2","999"',
                            '"01/10/2025 00:00:00 - 01/10/2025 00:15:00","BZN|AT","Sequence 1","-40"',
                            '"01/10/2025 00:15:00 - 01/10/2025 00:30:00","BZN|AT","Sequence 1","-"')
        self.assertNear(self.bill("price", series, "45min", start_date="2025-09-30T21:30Z"), 0.05 - 0.01)

    @needs_data
    def test_the_samples(self):
        for name, hours, mean in (("FI-2021-old-export", 8760, 72.3419), ("FI-2024-new-export", 8784, 45.5703)):
            cost = self.bill("price", {"trace": str(DATA / "entsoe" / f"{name}.csv")}, f"{hours}h")
            self.assertNear(cost, hours * mean / 1000, 1e-6)
            self.assertNotIn("warning", self.said)
        old = {"trace": str(DATA / "entsoe" / "FI-2021-old-export.csv")}
        self.assertNear(self.bill("price", old, "2h", start_date="2021-10-31T01:00Z"), (60.03 + 57.11) / 1000)
        for file, column, grams in (("electricity-maps/DE-LU_2023_hourly.csv", "LCA", 4881.57),
                                    ("neso/national.csv", "actual", 5095.5), ("neso/regional.csv", "London", 2652)):
            self.assertNear(self.bill("carbon", {"trace": str(DATA / file), "column": column}, "24h"), grams)
