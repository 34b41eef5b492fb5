// The part of the page that says why: violations by cause, guests' stories, and the map. page.js has what it builds on.
'use strict';

const sum = numbers => numbers.reduce((a, b) => a + b, 0);
const within = (time, from, to) => from <= time && time < (to ?? Infinity);
const shellWord = text => /^[\w@%+=:,./][\w@%+=:,./-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** Sets the time of the map that is on the page. */
let setMapTime = () => {};

function addChip(parent, text, onclick, className = '') {
  return Object.assign(add(parent, 'button', text, `chip ${className}`), {onclick});
}

/** Fills the story's section. `others` are further stories that the same click could have meant. */
function fillStory(detail, name, others = []) {
  const section = byId('story');
  const story = detail.stories.find(each => each.name === name);
  section.replaceChildren();
  add(section, 'h2', name === undefined ? 'Story' : `The story of ${name}`);
  const command = `iowatt explain DIR ${name === undefined ? 'GUEST' : shellWord(name)} --run ${shellWord(detail.run)}`;
  add(section, 'p', story ? `Also told by: ${command}` : `This page has no room for it. It is told by: ${command}`, 'caption');
  if (!story) return;
  const table = add(section, 'table');
  for (const [time, text, cause] of story.lines) {
    const row = add(table, 'tr');
    add(row, 'td', time);
    add(add(row, 'td', text), 'div', cause);
  }
  story.ending.forEach(line => add(section, 'p', line));
  if (others.length < 2) return;
  const list = add(section, 'p', 'Likewise: ');
  others.filter(other => other !== story).slice(0, 12).forEach(other => addChip(list, other.name, () => fillStory(detail, other.name, others)));
}

function tell(detail, name, others) {
  fillStory(detail, name, others);
  byId('story').scrollIntoView({block: 'nearest'});
}

function tellOfVolume(detail, volume) {
  tell(detail, detail.stories.find(story => story.volumes.includes(volume))?.name ?? volume);
}

/** Tells of the guest that suffered longest from a cause between two times, and turns the map to then. */
function tellOfCause(detail, cause, from = 0, to = Infinity) {
  const overlaps = story => story.stretches.filter(([start, end, its]) => its === cause && start < to && end > from)
    .map(([start, end]) => [Math.max(start, from), Math.min(end, to)]);
  const suffered = story => sum(overlaps(story).map(([start, end]) => end - start));
  const stories = detail.stories.filter(suffered).sort((a, b) => suffered(b) - suffered(a));
  if (stories.length) setMapTime(sum(overlaps(stories[0])[0]) / 2);
  tell(detail, stories[0]?.name, stories);
}

function showCauses(parent, groups) {
  const seconds = (group, cause) => sum(group.detail.violations.seconds[cause] ?? []);
  const shown = groups.filter(group => group.detail.map);
  const causes = charts.causes.filter(cause => shown.some(group => seconds(group, cause) > 0));
  if (!causes.length || shown.length < 2) return;
  const [size, unit] = unitFor(Math.max(...shown.map(group => sum(causes.map(cause => seconds(group, cause))))) / 3, timeUnits);
  const rows = shown.flatMap((group, number) => {
    let total = 0;
    return causes.map(cause => ({name: group.name, number, kind: cause, from: total / size, to: (total += seconds(group, cause)) / size,
                                 tip: `${cause}: ${quantity(seconds(group, cause), timeUnits)}`}));
  });
  addChart(parent, 'Violations by cause', `${shown[0].n > 1 ? 'The first seed of each. ' : ''}Click a bar for the story of a volume.`,
           charts.bars(rows, `Time in violation, summed over volumes (${unit})`, causes, {colors: charts.causePalette(causes)}),
           row => { chooseGroup(shown[row.number]); tellOfCause(shown[row.number].detail, row.kind); });
}

function showViolations(parent, detail) {
  const {interval_s: interval, seconds, left_out: leftOut} = detail.violations;
  const causes = charts.causes.filter(cause => seconds[cause]);
  if (!causes.length) return;
  const [size, unit] = timeUnit([detail]);
  const [origin, last] = [detail.times_s[0], detail.times_s.at(-1)];
  const rows = seconds[causes[0]].flatMap((_, i) => {
    const [start, end] = [origin + i * interval, Math.min(last, origin + (i + 1) * interval)];
    let total = 0;
    return causes.filter(cause => seconds[cause][i] > 0 && end > start).map(cause => {
      const volumes = seconds[cause][i] / (end - start);
      return {cause, start, end, from: start / size, to: end / size, low: total, high: total += volumes, tip: `${cause}: ${digits(volumes)} volumes`};
    });
  });
  const full = leftOut ? ` The chart counts all, though violations.csv leaves out ${count(leftOut)} short stretches.` : '';
  addChart(parent, 'Violations over time', `Click a bar for the story of a volume.${full}`,
           charts.stacks(rows, causes, [origin / size, last / size], `Time (${unit})`, 'Volumes that miss an objective'),
           row => tellOfCause(detail, row.cause, row.start, row.end));
}

/** A host, a store or a drive. Returns whether anything lies on it. */
function drawSpot(parent, spot, time, detail, ofDevice) {
  add(parent, 'strong', spot.name);
  add(parent, 'span', spot.model, 'model');
  if (spot.failures?.some(([from, to]) => within(time, from, to))) add(parent, 'span', 'failed', 'broken');
  const chips = add(parent, 'div');
  for (const [guest, from, to, volume, ...violations] of spot.stays) {
    if (!within(time, from, to)) continue;
    const missed = violations.find(([start, end]) => within(time, start, end));
    const name = volume !== undefined ? guest + volume : ofDevice ? `${guest} (mirror)` : guest;
    addChip(chips, missed ? `${name}: ${missed[2]}` : name, () => tell(detail, guest), missed ? 'violating' : '');
  }
  const occupied = chips.childElementCount > 0;
  if (spot.left_out) add(chips, 'span', `${count(spot.left_out)} more stays are left out`, 'model');
  return occupied;
}

function showMap(parent, detail) {
  const mostShown = 24;
  const {hosts, count: all, known_until_s: knownUntil} = detail.map;
  const [origin, last] = [Math.min(detail.times_s[0], knownUntil ?? Infinity), Math.min(detail.times_s.at(-1), knownUntil ?? Infinity)];
  const some = hosts.length < all ? ` The page holds ${count(hosts.length)} of the ${count(all)} hosts.` : '';
  const cut = (knownUntil === null ? '' : ' It ends where events.csv was full.') + (detail.violations.left_out ? ' Short violations may be missing.' : '');
  const section = addSection(parent, 'Map', `What lies on each host and drive, with the most troubled first. Red misses an objective. Click a name for its story.${some}${cut}`, 'wide');
  const controls = add(section, 'div', '', 'controls');
  const slider = Object.assign(add(controls, 'input'), {type: 'range', min: origin, max: last, step: 'any', ariaLabel: 'Time'});
  const clock = add(controls, 'output');
  const search = Object.assign(add(controls, 'input'), {type: 'search', placeholder: 'Find a host or a guest', ariaLabel: 'Find a host or a guest'});
  const cards = add(section, 'div', '', 'map');
  const more = add(section, 'p', '', 'caption');
  const draw = () => {
    // At the very end, every stretch is over.
    const time = Math.min(slider.valueAsNumber, last - Math.min(0.002, (last - origin) / 2));
    clock.textContent = `At ${quantity(slider.valueAsNumber, timeUnits, 4)}`;
    const matches = spot => spot.name.includes(search.value) || spot.stays.some(([guest, from, to]) => guest.includes(search.value) && within(time, from, to));
    const found = hosts.filter(host => [host, ...(host.devices ?? [])].some(matches));
    cards.replaceChildren();
    for (const host of found.slice(0, mostShown)) {
      const card = add(cards, 'div', '', 'machine');
      const occupied = [drawSpot(card, host, time, detail, host.store), ...(host.devices ?? []).map(device => drawSpot(add(card, 'div', '', 'device'), device, time, detail, true))];
      card.classList.toggle('vacant', !occupied.includes(true));
    }
    more.textContent = found.length > mostShown ? `These are the first ${mostShown} of ${count(found.length)}. Search for others.` : found.length ? '' : 'Nothing on this page has that name.';
  };
  slider.oninput = search.oninput = draw;
  setMapTime = time => { slider.value = time; draw(); };
  const [start, end] = detail.stories[0]?.stretches[0] ?? [origin, last];
  setMapTime((start + end) / 2);
}

function showWhy(parent, detail) {
  showViolations(parent, detail);
  const troubled = Object.keys(detail.violations.seconds).length > 0;
  Object.assign(add(parent, 'section', '', troubled ? '' : 'wide'), {id: 'story'});
  fillStory(detail, detail.stories[0]?.name);
  byId('story').hidden = !detail.stories.length;
  showMap(parent, detail);
}
