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

# The shop has the first HDD to itself, but from 20 s to 40 s. Under `spread` the backup takes the other host.
CROWDED = {"duration": "60s", "window": "5s", "hosts": [hosts(2, devices=[HDD, SSD])],
           "guests": [guest("shop", volumes=[volume(rw="randread", rate=20, slo={"p99": "80ms"}, media="hdd")]),
                      guest("backup", start="20s", lifetime="19s", volumes=[volume(rw="randread", iodepth=32)])],
           "sweep": {"policy": ["first-fit", "spread"]}}

# Runs after the page's own scripts: it takes a test's STEPS, which may `note` what they see, presses the first "Save as
# SVG", and writes what it finds into the title.
PROBE = """<script>
Promise.all(drawing).then(async () => {
  const saved = new Promise(resolve => { URL.createObjectURL = blob => { resolve(blob.text()); return '#'; }; });
  HTMLAnchorElement.prototype.click = () => {};
  const texts = selector => [...document.querySelectorAll(selector)].map(element => element.textContent);
  const noted = [];
  const note = selector => noted.push(texts(selector));
  const marksOf = title => [...[...document.querySelectorAll('h2')].find(h2 => h2.textContent === title).parentNode
    .querySelectorAll('.role-mark path')].filter(mark => mark.getBBox().width > 0);
  const click = async mark => {
    mark.scrollIntoView();
    const {x, y, width, height} = mark.getBoundingClientRect();
    document.elementFromPoint(x + width / 2, y + height / 2).dispatchEvent(new MouseEvent('click', {bubbles: true}));
    await Promise.all(drawing);
  };
  const enter = (selector, value) => Object.assign(document.querySelector(selector), {value}).oninput();
  STEPS
  document.querySelector('section > button').click();
  const sticksOut = text => text.getBoundingClientRect().right > text.ownerSVGElement.getBoundingClientRect().right;
  document.title = JSON.stringify({
    noted, clipped: [...document.querySelectorAll('.role-legend text')].filter(sticksOut).length,
    captions: texts('.caption').join(),
    headline: texts('#headline')[0], notes: texts('#notes li'), sections: texts('h2'), cells: texts('td'),
    labels: texts('svg text'), injected: texts('img, b').length + (window.hit || 0), svg: await saved,
    marks: [...document.querySelectorAll('svg')].map(svg => svg.querySelectorAll('.role-mark path').length),
    overflow: document.documentElement.scrollWidth > innerWidth, height: document.body.scrollHeight});
});
</script>"""


class Report(SimulationTest):
    def look(self, steps=""):
        report = self.folder / "out" / "report.html"
        self.assertLess(report.stat().st_size, 5e6)
        probe = PROBE.replace("STEPS", steps)
        page = self.write("probed.html", report.read_text().replace("</body>", probe + "</body>"))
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
        self.assertEqual(seen["clipped"], 0)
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

    def test_clicks_lead_from_the_overview_to_a_story_and_the_map_follows_the_time(self):
        self.study(CROWDED)
        seen = self.look("""
          await click(marksOf('Violations by cause')[0]);
          note('#group option:checked'); note('#story td'); note('.chip.violating');
          await click([...document.querySelectorAll('.chip')].find(chip => chip.textContent === 'backup/v0'));
          note('#story h2');
          enter('[type=range]', 50); note('.chip');
          await click(marksOf('Violations over time').at(-1));
          note('#story h2'); note('output');
          enter('[type=search]', 'h-1'); note('.machine > strong');""")
        group, story, red, neighbour, later, again, clock, found = seen["noted"]
        self.assertEqual(group, ["first-fit"])
        self.assertRegex(story[-1], "^Until 40 s, shop/v0 missed its p99.*Cause: queue .* behind backup/v0")
        self.assertEqual((red, neighbour), (["shop/v0: queue"], ["The story of backup"]))
        self.assertEqual(later, ["shop", "shop/v0"])
        self.assertEqual((again, clock, found), (["The story of shop"], ["At 37.5 s"], ["h-1"]))
        self.assertNotIn("confidence", seen["captions"])

    def test_the_map_has_raid_sets_mirrors_stores_and_failures(self):
        self.study({"duration": "20s", "stores": [{"name": "s;1", "device": HDD}],
                    "hosts": [hosts(1, "a;b", [{"base": HDD, "count": 2, "raid": 1}]), hosts(1, "c", [HDD])],
                    "failures": [{"host": "c", "at": "15s"}],
                    "guests": [guest(volumes=[volume(storage="shared"), volume(storage="mirrored")])]})
        seen = self.look("note('.map strong, .map .chip'); note('.broken');"
                         "enter('[type=range]', 16); note('.broken')")
        self.assertEqual(seen["noted"], [["a;b", "g", "a;b/0-1", "g/v1", "s;1", "g/v0", "c", "c/0", "g (mirror)"],
                                         [], ["failed"]])

    def test_a_swept_amount_is_drawn_against_its_value(self):
        # 100 W for 36 s are 1 Wh.
        self.study({"duration": "36s", "hosts": [hosts()], "guests": [guest(cpu=0)],
                    "sweep": {"hosts.0.model.power.0": ["100W", "0.2kW", "50W"], "policy": ["first-fit", "spread"]}})
        seen = self.look("noted.push(marksOf('Energy against hosts.0.model.power.0').map(mark => mark.__data__.datum)"
                         ".filter(point => point.name === 'spread').map(point => [point.x, point.y]))")
        self.assertEqual({(x, round(y, 9)) for x, y in seen["noted"][0]}, {(0.05, 0.5), (0.1, 1), (0.2, 2)})
        self.assertIn("hosts.0.model.power.0 (kW)", seen["labels"])

    def test_drives_are_off_with_their_hosts_and_no_row_mixes_two_kinds(self):
        # The first two hosts keep their HDDs busy, and nothing else is on.
        self.study({"duration": "10s", "hosts": [hosts(40, devices=[HDD, SSD])],
                    "guests": [guest(count=2, cores=2, volumes=[volume(rw="randread", iodepth=4, media="hdd")])]})
        (result,) = self.folder.glob("out/runs/*/result.json")
        rows = {name: set(cells) for name, cells in json.loads(result.read_text())["detail"]["drives"]}
        self.assertEqual((rows.pop("h-0/0 +1 HDD"), rows.pop("h-0/1 +1 SSD")), ({"z"}, {"a"}))
        self.assertEqual(list(rows.values()), [{"."}] * 38)

    def test_names_stay_text(self):
        name = "</script><img src=x onerror=window.hit=1><b>'\"&"
        self.study({**STUDY, "name": name, "description": name, "hosts": [hosts(4, name, [SSD])], "replications": 1,
                    "sweep": {"guests.0.name": [name, "__proto__"]}})
        seen = self.look()
        self.assertEqual(seen["injected"], 0)
        self.assertIn(name + "-0/v0", [cell.replace("__proto__", name) for cell in seen["cells"]])
        self.assertIn("SSD state and write amplification", seen["sections"])

    def test_a_name_with_one_special_character_reaches_the_map_whole(self):
        names = ["a</script>", 'b"', "c\\n", "d\tx", "é"]
        self.study({"duration": "1s", "hosts": [hosts(1, "h")], "guests": [guest(name, cores=0.1) for name in names]})
        self.assertEqual(self.look("note('.map .chip')")["noted"], [names])

    def test_ten_thousand_hosts(self):
        self.study({"duration": "60s", "fidelity": "fluid", "hosts": [hosts(10000, devices=[SSD])],
                    "guests": [guest(count=18000, cpu=0.5, volumes=[volume(rw="read", rate=1, slo={"mean": "1us"})])]})
        seen = self.look()
        self.assertIn("h-9750 +249", seen["labels"])
        self.assertRegex(seen["captions"], r"The page holds [\d,]+ of the 10,000 hosts")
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
