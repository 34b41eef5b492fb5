// Builds the page from its data. Text only ever enters it through textContent.
'use strict';

const study = JSON.parse(document.getElementById('data').textContent);
const byId = id => document.getElementById(id);
let drawing = [];

function add(parent, tag, text = '', className = '') {
  return parent.appendChild(Object.assign(document.createElement(tag), {textContent: text, className}));
}

const digits = (value, count = 3) => Number(value.toPrecision(count)).toLocaleString('en-US', {maximumFractionDigits: 9});
const count = value => value === null ? '–' : (Math.round(value * 10) / 10).toLocaleString('en-US');
const percent = share => share === null ? '–' : `${digits(100 * share)}%`;
const unitFor = (value, units) => units.filter(([size]) => size <= value).pop() || units[0];
const energyUnits = [[3.6e3, 'Wh'], [3.6e6, 'kWh'], [3.6e9, 'MWh']];
const timeUnits = [[1, 's'], [60, 'min'], [3600, 'h'], [86400, 'days']];

function quantity(value, units, precision) {
  const [size, unit] = unitFor(value, units);
  return `${digits(value / size, precision)} ${unit}`;
}
const energy = joules => quantity(joules, energyUnits, 4);
const latency = us => us ? quantity(us, [[1, 'µs'], [1e3, 'ms'], [1e6, 's']]) : '–';
const bytes = size => quantity(size, [[1, 'B'], [2 ** 10, 'KiB'], [2 ** 20, 'MiB'], [2 ** 30, 'GiB'], [2 ** 40, 'TiB']]);

function addSection(parent, title, caption, className) {
  const section = add(parent, 'section', '', className);
  add(section, 'h2', title);
  add(section, 'p', caption, 'caption');
  return section;
}

/** `leads` may hold, for each row, what a click on it does. */
function addTable(section, header, rows, leads = []) {
  const table = add(add(section, 'div', '', 'rows'), 'table');
  [header, ...rows].forEach((cells, index) => {
    const row = add(table, 'tr');
    cells.forEach(cell => add(row, index ? 'td' : 'th', cell));
    if (leads[index - 1]) Object.assign(row, {className: 'leads', onclick: leads[index - 1]});
  });
}

/** `lead` is given the row of a mark that is clicked. */
function addChart(parent, title, caption, spec, lead) {
  const section = addSection(parent, title, caption, lead ? 'leads' : '');
  const view = new vega.View(vega.parse(spec), {renderer: 'svg', container: add(section, 'div'), hover: true});
  const save = section.insertBefore(add(section, 'button', 'Save as SVG'), section.firstChild);
  save.onclick = async () => {
    const href = URL.createObjectURL(new Blob([await view.toSVG()], {type: 'image/svg+xml'}));
    Object.assign(document.createElement('a'), {href, download: `${title.toLowerCase().replace(/\W+/g, '-')}.svg`}).click();
  };
  if (lead) view.addEventListener('click', (event, item) => item?.datum?.tip && lead(item.datum));
  drawing.push(view.runAsync());
}

function change(group) {
  if (group.is_baseline) return 'baseline';
  if (group.change === null) return '–';
  const base = group.energy.total - group.change || 1;
  const interval = group.change_ci === null ? '' : ` ± ${(100 * group.change_ci / base).toFixed(2)}`;
  return `${group.change < 0 ? '−' : '+'}${Math.abs(100 * group.change / base).toFixed(1)}%${interval}`;
}

function showRanking(parent, {groups, count: all}) {
  const more = all > groups.length ? ` These are the first ${groups.length} of ${all}.` : '';
  const order = 'Those that did the most work and violated least come first, by energy. ★ marks the best.';
  const seeds = groups.some(g => g.n > 1) ? ' Figures are means over seeds, with 95% confidence intervals.' : '';
  const floors = groups.some(g => g.floor > 0);
  const floor = floors ? ' No placement could do the work for less than the floor.' : '';
  const overFloor = g => floors ? [g.floor > 0 ? percent(g.energy.total / g.floor - 1) : '–'] : [];
  addTable(addSection(parent, 'Ranking', `${order}${seeds}${floor}${more}`, 'wide'),
           ['', 'Energy', 'Change', ...(floors ? ['Above the floor'] : []), 'Work done', 'p99 latency', 'Violating volumes', 'Time violated', 'Hosts on', 'Drives used', 'Saturated', 'Moves', 'Rejected'],
           groups.map(g => [g.name + (g.best && groups.length > 1 ? ' ★' : ''), energy(g.energy.total) + (g.energy_ci ? ` ± ${(100 * g.energy_ci / g.energy.total).toFixed(2)}%` : ''), change(g), ...overFloor(g),
                            percent(g.work_done), latency(g.p99_us), `${count(g.violating)} of ${count(g.volumes)}`, percent(g.violation_time),
                            count(g.hosts_on), count(g.devices), count(g.saturated), count(g.migrations), count(g.rejected)]),
           groups.map(g => g.detail && (() => { chooseGroup(g); byId('detail').scrollIntoView(); })));
}

function showCosts(parent, [header, ...rows]) {
  if (!header) return;
  const titles = header.map((title, index) => index ? title[0].toUpperCase() + title.slice(1) : '');
  addTable(addSection(parent, 'Carbon and cost', study.cost_caption, 'wide'), titles, rows);
}

function showParts(parent, groups, [size, unit]) {
  const shown = groups.filter((group, index) => index < 24 || group.is_baseline);
  const kinds = Object.keys(groups[0].energy).filter(kind => kind !== 'total' && shown.some(group => group.energy[kind] > 0));
  const rows = shown.flatMap(group => {
    let sum = 0;
    return kinds.map(kind => ({name: group.name, kind, from: sum / size, to: (sum += group.energy[kind]) / size,
                               tip: `${kind}: ${energy(group.energy[kind])}`}));
  });
  const ticks = shown.filter(group => group.floor > 0).map(({name, floor}) => ({name, at: floor / size, tip: `floor: ${energy(floor)}`}));
  const caption = (shown.length < groups.length ? 'The first 24 of the ranking, and the baseline. ' : '') + (ticks.length ? 'The black mark is the floor.' : '');
  addChart(parent, 'Energy by part', caption, charts.bars(rows, `Energy (${unit})`, kinds, {ticks}));
}

function showPareto(parent, groups, [size, unit]) {
  const ofVolumes = groups.some(group => group.volumes > 0);
  let fewest = Infinity;
  const mostWork = Math.max(...groups.map(group => group.work_done));
  const rows = [...groups].sort((a, b) => a.energy.total - b.energy.total).map(group => {
    const x = 100 * (ofVolumes ? group.violating / (group.volumes || 1) : group.slatah || 0);
    const front = x < fewest && (group.best || group.work_done >= mostWork - 0.001);
    if (front) fewest = x;
    const [y, interval] = [group.energy.total / size, (group.energy_ci || 0) / size];
    return {name: group.name, x, y, low: y - interval, high: y + interval, least: 1, front, named: front || groups.length <= 24,
            tip: `${group.name}: ${energy(group.energy.total)}, ${digits(x)}%`};
  });
  addChart(parent, 'Energy against violations', 'Blue is the Pareto front: of those that did the most work, nothing else has less of both.',
           charts.pareto(rows, ofVolumes ? 'Volumes that missed an objective (%)' : 'Time that hosts were short of CPU (%)', `Energy (${unit})`));
}

const timeUnit = details => unitFor(Math.max(...details.map(detail => detail.times_s.at(-1))) / 3, timeUnits);

function showCurves(parent, groups) {
  const shown = groups.filter((group, index) => group.detail && (index < 10 || group.is_baseline));
  if (!shown.length) return;
  const names = shown.map(group => group.name);
  const caption = (shown.length < groups.length ? 'Of the first in the ranking. ' : '') + (shown[0].n > 1 ? 'The first seed of each.' : '');
  const latencies = shown.flatMap(({name, detail}) => detail.latency_us.map(([share, us]) => ({name, x: -Math.log10(1 - share), y: Math.max(us, 0.1) / 1000})));
  const nines = {title: 'Percentile of requests', values: [0.30103, 1, 2, 3, 4], encode: {labels: {update: {text: {signal: "format(100 - pow(10, 2 - datum.value), '.4~r')"}}}}};
  if (latencies.length) {
    addChart(parent, 'Latency', caption, charts.lines(latencies, names, {axis: nines}, {scale: {type: 'log'}, axis: {title: 'Latency (ms)', format: '~g'}}, 'linear'));
  }
  const [size, unit] = timeUnit(shown.map(group => group.detail));
  const power = shown.flatMap(({name, detail}) => detail.times_s.map((time, i) => ({name, x: time / size, y: detail.power_w[Math.max(i, 1) - 1] || 0})));
  addChart(parent, 'Power over time', caption, charts.lines(power, names, {scale: {zero: false}, axis: {title: `Time (${unit})`}}, {axis: {title: 'Power (W)', format: ',~r'}}, 'step-before'));
}

function showHeat(parent, detail, bands, title, caption, legend) {
  const [size, unit] = timeUnit([detail]);
  const rows = bands.flatMap(([name, cells]) => [...cells.matchAll(/(.)\1*/g)].map(run => ({
    name, from: detail.times_s[run.index] / size, to: detail.times_s[run.index + run[0].length] / size,
    share: run[1] === '.' ? null : (run[1].charCodeAt(0) - 97) / 25})));
  if (rows.length) addChart(parent, title, caption, charts.heat(rows, `Time (${unit})`, legend));
}

function showDetail({detail}) {
  const parent = byId('detail');
  parent.replaceChildren();
  if (detail.map) showWhy(parent, detail);
  showHeat(parent, detail, detail.hosts, 'Hosts', 'Grey is off. A row marked +n is the mean of that host and the next n.', 'CPU load');
  showHeat(parent, detail, detail.drives, 'Drives', 'The share of time with a request in the drive. Grey is off. A row marked +n has n more of its kind.', 'Busy');
  const ssds = detail.ssds.most_written.map(ssd => ({name: ssd.name, kind: ssd.state, from: 0, to: ssd.write_amplification, tip: `${bytes(ssd.written_bytes)} written`}));
  const states = Object.entries(detail.ssds.states).map(([state, number]) => `${number} ${state}`).join(', ');
  if (ssds.length) {
    addChart(parent, 'SSD state and write amplification', `The most written. Of all that were written: ${states}.`,
             charts.bars(ssds, 'Bytes programmed for each byte written', ['fresh', 'transition', 'steady']));
  }
  if (!detail.worst_volumes.length) return;
  addTable(addSection(parent, 'Worst volumes', 'By time in violation, then by latency.'), ['', 'Drive', 'Violated', 'p99', 'Mean', 'IOPS'],
           detail.worst_volumes.map(v => [v.name, v.device, percent(v.violation_share), latency(v.p99_us), latency(v.mean_us), digits(v.iops)]),
           detail.worst_volumes.map(v => detail.map && (() => tellOfVolume(detail, v.name))));
}

function showSweep(parent, {key, unit, series, points, count: all}) {
  const sorted = [...points].sort((a, b) => a.x - b.x);
  const [least, most] = [sorted[0].x, sorted.at(-1).x];
  const whole = sorted.every(point => Number.isInteger(point.x));
  const x = {scale: {zero: false, padding: 10, ...(least > 0 && most > 100 * least ? {type: 'log'} : {})},
             axis: {title: unit ? `${key} (${unit})` : key, format: ',~g', ...(whole ? {tickMinStep: 1} : {})}};
  const draw = (title, caption, y, of, spread = () => 0) => addChart(parent, `${title} against ${key}`, caption, charts.curves(
    sorted.map(point => ({name: series[point.series], x: point.x, y: of(point), low: of(point) - spread(point), high: of(point) + spread(point),
                          filled: point.suffices, tip: `${series[point.series]} ${digits(point.x, 6)}${unit}: ${digits(of(point), 4)}`})), series, x, y));
  const first = sorted.find(point => point.suffices);
  const enough = series.length > 1 || sorted.every(point => point.suffices) ? '' : first ? ` The least that does is ${digits(first.x, 6)}${unit}.` : ' None does.';
  const more = all > points.length ? ` These are ${points.length} of the ${all} groups.` : '';
  const [size, energyUnit] = unitFor(Math.max(...points.map(point => point.energy)), energyUnits);
  draw('Energy', `A filled point does all the work and keeps the objectives.${enough}${more}`, {axis: {title: `Energy (${energyUnit})`}},
       point => point.energy / size, point => point.energy_ci / size);
  if (points.some(point => point.violating > 0)) draw('Violations', '', {axis: {title: 'Volumes that missed an objective'}}, point => point.violating);
  if (points.some(point => point.work_done < 0.9995)) draw('Work done', '', {axis: {title: 'Work done (%)'}}, point => 100 * point.work_done);
  if (points.every(point => point.p99_us > 0)) draw('Latency', '', {scale: {type: 'log'}, axis: {title: 'p99 latency (ms)', format: '~g'}}, point => point.p99_us / 1000);
}

let detailed = [];

function chooseGroup(group) {
  byId('group').querySelector('select').selectedIndex = detailed.indexOf(group);
  showDetail(group);
}

/** Fills a label's list and shows the first of `things`. */
function offer(label, things, show) {
  const select = label.querySelector('select');
  select.replaceChildren(...things.map(thing => new Option(thing.name)));
  select.onchange = () => show(things[select.selectedIndex]);
  label.hidden = things.length < 2;
  if (things.length) show(things[0]);
}

function showSetting(setting) {
  byId('headline').textContent = setting.headline;
  for (const id of ['notes', 'comparison', 'detail']) byId(id).replaceChildren();
  setting.notes.forEach(note => add(byId('notes'), 'li', note));
  const unit = unitFor(setting.groups[0].energy.total, energyUnits);
  showRanking(byId('comparison'), setting);
  showCosts(byId('comparison'), setting.costs);
  showParts(byId('comparison'), setting.groups, unit);
  if (setting.groups.length > 1) showPareto(byId('comparison'), setting.groups, unit);
  showCurves(byId('comparison'), setting.groups);
  detailed = setting.groups.filter(group => group.detail);
  showCauses(byId('comparison'), detailed);
  offer(byId('group'), detailed, showDetail);
}

if (study.failure_count) {
  const section = addSection(byId('failed'), `Failed runs: ${study.failure_count}`, 'The figures leave them out.');
  study.failed.forEach(run => add(section, 'p', `${run.name}: ${run.error}`));
}
if (study.setting_count > study.settings.length) add(byId('overall'), 'span', ` The first ${study.settings.length} are shown.`);
study.sweeps.forEach(sweep => showSweep(byId('sweeps'), sweep));
offer(byId('setting'), study.settings, showSetting);
Promise.all(drawing).then(() => { document.body.dataset.drawn = drawing.length; });
