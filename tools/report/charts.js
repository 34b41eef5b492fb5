// Vega specifications. Users' names are only ever values in their data, never fields or expressions.
'use strict';

const charts = (() => {
  const field = (scale, name) => ({scale, field: name});
  const from = (name, data = 'rows') => ({data, field: name});
  const tooltip = {field: 'tip'};

  function chart(rows, width, height, parts) {
    return {
      width, height, padding: 4, background: 'white', autosize: {type: 'fit-x', contains: 'padding'},
      config: {
        axis: {labelFontSize: 12, titleFontSize: 12, titleFontWeight: 'normal', gridColor: '#eceef2', labelLimit: 170},
        legend: {labelFontSize: 12, orient: 'bottom', direction: 'horizontal', columns: 3, labelLimit: 110, columnPadding: 8},
      },
      ...parts, data: [{name: 'rows', values: rows}, ...(parts.data || [])],
    };
  }

  const palette = names => ({name: 'color', type: 'ordinal', domain: names, range: {scheme: names.length > 10 ? 'tableau20' : 'tableau10'}});

  const barsHeight = bars => Math.max(Math.min(44 * bars, 200), 18 * bars);

  const causeColors = {service: '#8892a0', queue: '#e15759', cleaning: '#f28e2c', 'spin-up': '#edc949', cap: '#9c755f',
                       cpu: '#4e79a7', network: '#76b7b2', migration: '#59a14f', rebuild: '#af7aa1', outage: '#1c2430'};
  const causePalette = causes => ({name: 'color', type: 'ordinal', domain: causes, range: causes.map(cause => causeColors[cause])});

  /** rows: name, kind, from, to. ticks: name, at. */
  function bars(rows, title, kinds, {colors = palette(kinds), ticks = []} = {}) {
    return chart(rows, 560, barsHeight(new Set(rows.map(row => row.name)).size), {
      scales: [{name: 'x', domain: from('to'), range: 'width', nice: true},
               {name: 'y', type: 'band', domain: from('name'), range: 'height', padding: 0.2}, colors],
      data: [{name: 'ticks', values: ticks}],
      axes: [{scale: 'x', orient: 'bottom', title, grid: true, tickCount: 6}, {scale: 'y', orient: 'left', ticks: false, labelPadding: 6}],
      legends: [{fill: 'color'}],
      marks: [{type: 'rect', from: {data: 'rows'}, encode: {enter: {
        x: field('x', 'from'), x2: field('x', 'to'), y: field('y', 'name'), height: {scale: 'y', band: 1},
        fill: field('color', 'kind'), tooltip}}},
              {type: 'rect', from: {data: 'ticks'}, encode: {enter: {
                xc: field('x', 'at'), width: {value: 2.5}, y: {...field('y', 'name'), offset: -2}, height: {scale: 'y', band: 1, offset: 4},
                fill: {value: 'black'}, tooltip}}}],
    });
  }

  /** rows: cause, from, to, low, high. */
  function stacks(rows, causes, span, xTitle, yTitle) {
    return chart(rows, 560, 200, {
      scales: [{name: 'x', domain: span, range: 'width', zero: false}, {name: 'y', domain: from('high'), range: 'height', nice: true}, causePalette(causes)],
      axes: [{scale: 'x', orient: 'bottom', title: xTitle, tickCount: 6}, {scale: 'y', orient: 'left', title: yTitle, grid: true, tickCount: 5}],
      legends: [{fill: 'color', columns: 5}],
      marks: [{type: 'rect', from: {data: 'rows'}, encode: {enter: {
        x: field('x', 'from'), x2: field('x', 'to'), y: field('y', 'high'), y2: field('y', 'low'), fill: field('color', 'cause'),
        stroke: {value: 'white'}, strokeWidth: {value: 0.4}, tooltip}}}],
    });
  }

  /** rows: name, x, y, low, high, filled; in order of x. `x` and `y` are as for `lines`. */
  function curves(rows, names, x, y) {
    const spec = lines(rows, names, x, y, 'linear');
    const color = field('color', 'name');
    spec.scales[1].domain = {data: 'rows', fields: ['low', 'high']};
    spec.marks.push(
      {type: 'rule', from: {data: 'rows'}, encode: {enter: {x: field('x', 'x'), y: field('y', 'low'), y2: field('y', 'high'), stroke: color}}},
      {type: 'symbol', from: {data: 'rows'}, encode: {enter: {
        x: field('x', 'x'), y: field('y', 'y'), size: {value: rows.length > 100 ? 14 : 60}, stroke: color, strokeWidth: {value: 1.5},
        fill: [{test: 'datum.filled', ...color}, {value: 'white'}], tooltip}}});
    return names.length > 1 ? spec : {...spec, legends: []};
  }

  /** rows: name, x, y, low, high, front; in order of y. */
  function pareto(rows, xTitle, yTitle) {
    const at = {x: field('x', 'x'), y: field('y', 'y')};
    return chart(rows, 560, 230, {
      data: [{name: 'front', source: 'rows', transform: [{type: 'filter', expr: 'datum.front'}]},
             {name: 'named', source: 'rows', transform: [{type: 'filter', expr: 'datum.named'}]}],
      scales: [{name: 'x', domain: {data: 'rows', fields: ['x', 'least']}, range: 'width', nice: true, padding: 14},
               {name: 'y', domain: {data: 'rows', fields: ['low', 'high']}, range: 'height', nice: true, zero: false, padding: 14}],
      axes: [{scale: 'x', orient: 'bottom', title: xTitle, grid: true, tickCount: 6}, {scale: 'y', orient: 'left', title: yTitle, grid: true, tickCount: 5}],
      marks: [
        {type: 'line', from: {data: 'front'}, encode: {enter: {...at, stroke: {value: '#2a5db0'}, strokeDash: {value: [4, 3]}}}},
        {type: 'rule', from: {data: 'rows'}, encode: {enter: {x: at.x, y: field('y', 'low'), y2: field('y', 'high'), stroke: {value: '#8892a0'}}}},
        {type: 'symbol', name: 'points', from: {data: 'named'}, encode: {enter: {...at, size: {value: rows.length > 50 ? 25 : 90}, fill: {value: 'white'}}}},
        {type: 'symbol', from: {data: 'rows'}, encode: {enter: {
          ...at, size: {value: rows.length > 50 ? 25 : 90}, fill: [{test: 'datum.front', value: '#2a5db0'}, {value: '#a9b1bd'}], tooltip}}},
        {type: 'text', from: {data: 'points'}, encode: {enter: {text: {field: 'datum.name'}, fontSize: {value: 12}, limit: {value: 150}}},
         transform: [{type: 'label', size: {signal: '[width, height]'}, offset: [2],
                      anchor: ['right', 'left', 'top', 'bottom', 'top-right', 'bottom-right', 'top-left', 'bottom-left']}]},
      ],
    });
  }

  /** rows: name, x, y. `x` and `y` hold more of each scale and axis. */
  function lines(rows, names, x, y, interpolate) {
    return chart(rows, 560, 220, {
      scales: [{name: 'x', domain: from('x'), range: 'width', ...x.scale}, {name: 'y', domain: from('y'), range: 'height', nice: true, ...y.scale}, palette(names)],
      axes: [{scale: 'x', orient: 'bottom', grid: true, tickCount: 6, ...x.axis}, {scale: 'y', orient: 'left', grid: true, tickCount: 5, ...y.axis}],
      legends: [{stroke: 'color', symbolType: 'stroke', symbolStrokeWidth: 3}],
      marks: [{type: 'group', from: {facet: {name: 'line', data: 'rows', groupby: 'name'}}, marks: [
        {type: 'line', from: {data: 'line'}, encode: {enter: {
          x: field('x', 'x'), y: field('y', 'y'), stroke: field('color', 'name'), strokeWidth: {value: 1.8},
          interpolate: {value: interpolate}, tooltip: {field: 'name'}}}}]}],
    });
  }

  /** rows: name, from, to, share (null for off). */
  function heat(rows, xTitle, title) {
    const bands = new Set(rows.map(row => row.name)).size;
    return chart(rows, 560, bands * (bands > 16 ? 11 : 18), {
      scales: [{name: 'x', domain: {data: 'rows', fields: ['from', 'to']}, range: 'width', zero: false},
               {name: 'y', type: 'band', domain: from('name'), range: 'height', paddingInner: 0.08},
               {name: 'color', range: ['#fff7d6', '#fdbb5c', '#e8552f', '#8c0d25'], domain: [0, 1 / 3, 2 / 3, 1]}],
      axes: [{scale: 'x', orient: 'bottom', title: xTitle, tickCount: 6}, {scale: 'y', orient: 'left', ticks: false, labelPadding: 6, labelFontSize: 10}],
      legends: [{fill: 'color', title, format: '.0%', titleFontWeight: 'normal', titleOrient: 'left'}],
      marks: [{type: 'rect', from: {data: 'rows'}, encode: {enter: {
        x: field('x', 'from'), x2: {...field('x', 'to'), offset: 0.5}, y: field('y', 'name'), height: {scale: 'y', band: 1},
        fill: [{test: 'datum.share === null', value: '#cfd4dc'}, field('color', 'share')]}}}],
    });
  }

  return {bars, stacks, curves, pareto, lines, heat, causePalette, causes: Object.keys(causeColors)};
})();
