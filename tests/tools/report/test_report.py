"""The report, in headless Chromium."""
import html
import json
import os
import re
import shutil
import subprocess
import xml.etree.ElementTree

from simulation import HDD, SSD, SimulationTest, guest, hosts, volume

STUDY = {"duration": "30s", "step": "1s", "hosts": [hosts(4, devices=[HDD, SSD])], "replications": 2,
         "guests": [guest(count=4, cpu=0.5, volumes=[volume(profile="web", rate=20, slo={"p99": "2s"})] * 2)],
         "baseline": "spread", "sweep": {"policy": ["first-fit", "spread"]}}

# Runs after the page's own scripts: it presses the first "Save as SVG", and writes what it finds into the title.
PROBE = """<script>
Promise.all(drawing).then(async () => {
  const saved = new Promise(resolve => { URL.createObjectURL = blob => { resolve(blob.text()); return '#'; }; });
  HTMLAnchorElement.prototype.click = () => {};
  document.querySelector('section button').click();
  const texts = selector => [...document.querySelectorAll(selector)].map(element => element.textContent);
  document.title = JSON.stringify({
    headline: texts('#headline')[0], notes: texts('#notes li'), sections: texts('h2'), cells: texts('td'),
    labels: texts('svg text'), injected: texts('img, b').length + (window.hit || 0), svg: await saved,
    marks: [...document.querySelectorAll('svg')].map(svg => svg.querySelectorAll('.role-mark path').length),
    overflow: document.documentElement.scrollWidth > innerWidth, height: document.body.scrollHeight});
});
</script>"""


class Report(SimulationTest):
    def look(self):
        report = self.folder / "out" / "report.html"
        self.assertLess(report.stat().st_size, 5e6)
        page = self.write("probed.html", report.read_text().replace("</body>", PROBE + "</body>"))
        done = subprocess.run(
            ["chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
             "--disable-background-networking", "--disable-component-update", "--enable-logging=stderr",
             "--disable-dev-shm-usage", *["--no-sandbox"] * (os.geteuid() == 0), "--window-size=1280,900",
             f"--user-data-dir={self.folder}/profile", "--virtual-time-budget=20000", "--dump-dom", page.as_uri()],
            capture_output=True, text=True, timeout=300)
        # The page's content policy would report any attempt to load something as well.
        self.assertNotIn("CONSOLE", done.stderr)
        seen = json.loads(html.unescape(re.search("<title>(.*?)</title>", done.stdout, re.S)[1]))
        self.assertFalse(seen["overflow"])
        self.assertTrue(all(seen["marks"]), seen["marks"])
        return seen

    def test_it_leads_with_the_answer_and_draws_each_chart(self):
        best, baseline = (group["mean"] for group in self.study(STUDY)["groups"])
        saving = 100 * (1 - best["energy_j"]["total"] / baseline["energy_j"]["total"])
        seen = self.look()
        self.assertRegex(seen["headline"], f"^first-fit used the least energy.* {saving:.3g}% less than spread")
        self.assertIn("95% confidence", seen["notes"][0])
        self.assertIn(f"{best['slo']['violating_volumes']:g} of 8 volumes", seen["notes"][1])
        self.assertEqual(seen["sections"][:9], ["Ranking", "Energy by part", "Energy against violations", "Latency",
                                                "Power over time", "The story of g-0", "Map", "Hosts", "Drives"])
        self.assertIn("host_idle", "".join(xml.etree.ElementTree.fromstring(seen["svg"]).itertext()))

    def test_a_cheaper_run_is_shown_with_what_it_broke(self):
        self.study(STUDY, "--set", "guests.0.volumes.*.io.rate=90", "--set", "guests.0.volumes.*.slo.p99=110ms",
                   "--set", "sweep.guests.0.volumes.1.media=[ssd]")
        seen = self.look()
        self.assertRegex(seen["headline"], "^spread used the least energy of those that did the most work")
        self.assertRegex(seen["notes"][0], "^first-fit was .* cheaper, but missed objectives on 4 of 8 volumes")
        self.assertEqual(seen["cells"][0], "spread ★")

    def test_names_stay_text(self):
        name = "</script><img src=x onerror=window.hit=1><b>'\"&"
        self.study({**STUDY, "name": name, "description": name, "hosts": [hosts(4, name, [SSD])], "replications": 1,
                    "sweep": {"guests.0.name": [name, "__proto__"]}})
        seen = self.look()
        self.assertEqual(seen["injected"], 0)
        self.assertIn(name + "-0/v0", [cell.replace("__proto__", name) for cell in seen["cells"]])
        self.assertIn("SSD state and write amplification", seen["sections"])

    def test_ten_thousand_hosts(self):
        self.study({"duration": "200s", "step": "1s", "hosts": [hosts(10000)], "guests": [guest(count=9000, cpu=1)]})
        seen = self.look()
        self.assertIn("h-9750 +249", seen["labels"])
        self.assertLess(seen["height"], 4000)

    def test_a_thousand_runs(self):
        self.study({**STUDY, "replications": 1, "sweep": {"guests.0.cpu": [0.5]}})
        path = self.folder / "out" / "summary.json"
        summary = json.loads(path.read_text())
        (run,) = summary["runs"]
        summary["runs"] = [{**run, "name": f"step={i}", "parameters": {"step": i},
                            "energy_j": {**run["energy_j"], "total": 9e5 * 0.99**i}} for i in range(1000)]
        del summary["groups"]
        path.write_text(json.dumps(summary))
        self.iowatt("report", "out")
        seen = self.look()
        self.assertIn("step=999 used the least", seen["headline"])
        self.assertLess(seen["height"], 4000)

    def test_it_can_be_written_again_even_from_the_summary_alone(self):
        self.study(STUDY)
        report = self.folder / "out" / "report.html"
        first = report.read_bytes()
        report.unlink()
        self.iowatt("report", "out")
        self.assertEqual(report.read_bytes(), first)
        shutil.rmtree(self.folder / "out" / "runs")
        self.iowatt("report", "out")
        self.assertIn(b"first-fit used the least energy", report.read_bytes())
        self.refuses("report", "nowhere", saying=["nowhere/summary.json"])
