import { type Html, html, htmlTable, reportPage } from '../../io/html.js';
import { counted } from '../../io/text/format.js';
import { isNamed } from '../../scenario/describe.js';
import { PER_SECOND, type PlotWords, plotOfExtra } from '../extras.js';
import { estimate, extraNames, hasFlows, type PointResult, varyingLabels } from '../results.js';
import { type Chart, plotFigure } from './plot.js';
import { sweepTable } from './sweep-table.js';

const PLOTS: Readonly<Record<string, PlotWords>> = {
  meanQueue: { title: 'Mean queue', yLabel: 'packets a link', scale: 'log' },
  meanDelayMs: { title: 'Mean delay', yLabel: 'ms', scale: 'log' },
  throughput: { title: 'Throughput', yLabel: 'packets a slot', scale: 'linear' },
  goodputKbps: { title: 'Goodput', yLabel: 'kb/s', scale: 'linear' },
};

const LOAD_LABELS: Readonly<Record<string, string>> = {
  'grid-24': 'load ρ (share of capacity)',
  'ring-9': 'load ε (packets a slot on each link, above 2/9)',
};

const UNITS: Readonly<Record<string, string>> = {
  'mac.window': 'mini-slots',
  'mac.frameWindow': 'mini-slots',
  'mac.burst': 'packets a slot',
  'mac.threshold': 'packets',
  'traffic.rate': 'packets a slot on each link or flow',
  'traffic.perSecond': 'packets a second on each link or flow',
  'traffic.queueLimit': 'packets',
  'traffic.payloadBytes': 'bytes',
  'channel.loss': 'probability',
  'channel.miss': 'probability',
};

function axisLabel(key: string, results: readonly PointResult[]): string {
  if (key !== 'load') return key in UNITS ? `${key} (${UNITS[key]})` : key;
  const labels = new Set(
    results.map(({ labels }) => LOAD_LABELS[String(labels.network)] ?? 'load (packets a slot on each link)'),
  );
  return labels.size === 1 ? [...labels][0] : 'load';
}

export function chartOf(results: readonly PointResult[], metric: string, xKey: string, seriesKey?: string): Chart {
  const xs = [...new Set(results.flatMap(({ labels }) => labels[xKey] ?? []))];
  // Packets a slot mean different loads to MACs whose slots differ in length.
  const isPerSecond =
    ['load', 'traffic.rate'].includes(xKey) && results.every((point) => estimate(point, PER_SECOND).mean >= 0);
  const samples = results.flatMap((point) => {
    const value = seriesKey === undefined ? null : point.labels[seriesKey];
    const series =
      value === null || seriesKey === 'mac' ? String(value ?? '') : `${seriesKey?.split('.').at(-1)} ${value}`;
    // A MAC that lacks the option on the x axis is the same all along it.
    const own = isPerSecond ? estimate(point, PER_SECOND).mean : point.labels[xKey];
    const at = own === null ? xs : [own];
    return at.map((x) => ({ series, x, ...estimate(point, metric) }));
  });
  const { title, yLabel, scale } = PLOTS[metric] ?? plotOfExtra(metric);
  return {
    title,
    yLabel,
    scale,
    xLabel: isPerSecond ? 'load (packets a second on each flow)' : axisLabel(xKey, results),
    samples,
  };
}

/** One varying label goes on the x axis and one makes the lines. Each combination of the rest gets a section. */
function sections(results: readonly PointResult[]): Html[] {
  const follows = (key: string, leader: string): boolean =>
    new Set(results.map(({ labels }) => JSON.stringify([labels[leader], labels[key]]))).size ===
    new Set(results.map(({ labels }) => labels[leader])).size;
  const all = varyingLabels(results);
  // The level can follow from the MAC, and the load and the network's name from an axis.
  const leaders = all.filter((key) => key === 'mac' || key.includes('.') || key === 'slots');
  const varying = all.filter((key) => leaders.includes(key) || !leaders.some((leader) => follows(key, leader)));
  const isNumeric = (key: string): boolean => results.every(({ labels }) => typeof labels[key] !== 'string');
  const xKey = varying.find(isNumeric) ?? varying.at(-1) ?? 'mac';
  const [seriesKey, ...sectionKeys] = varying.filter((key) => key !== xKey);
  const combinations = results.map(({ labels }) => sectionKeys.map((key) => labels[key]));
  // A point that lacks an option belongs in every section that another MAC's values of it make.
  const covers = (general: readonly unknown[], special: readonly unknown[]): boolean =>
    general.every((value, index) => value === null || value === special[index]);
  const distinct = [...new Map(combinations.map((values) => [JSON.stringify(values), values])).values()];
  return distinct
    .filter((values) => !distinct.some((other) => other !== values && covers(values, other)))
    .map((values) => {
      const members = results.filter((_, index) => covers(combinations[index], values));
      const heading = sectionKeys.flatMap((key, index) => (values[index] === null ? [] : `${key} ${values[index]}`));
      const extras = extraNames(members).filter((name) =>
        members.some(({ outcomes }) => outcomes.extras.includes(name) && !outcomes.isPartial(name)),
      );
      const metrics = hasFlows(members)
        ? [...extras.filter((name) => name !== PER_SECOND), 'meanQueue']
        : [...Object.keys(PLOTS), ...extras];
      return html`${heading.length > 0 ? html`<h2>${heading.join(', ')}</h2>` : ''}
<div class="plots">${metrics.map((metric) => plotFigure(chartOf(members, metric, xKey, seriesKey)))}</div>`;
    });
}

export function intervalNote(runs: number): string {
  return runs > 1
    ? `Each point is the mean of ${runs} runs, and bars give its 95% interval where that is wider than the marker.`
    : 'Each point is one run. Two or more (--runs) give 95% intervals.';
}

export function sweepReport(results: readonly PointResult[], warnings: readonly string[] = []): string {
  const varying = varyingLabels(results);
  const [{ labels, outcomes }] = results;
  const fixed = Object.entries(labels).filter(([key, value]) => !varying.includes(key) && value !== null);
  const [header, ...rows] = sweepTable(results);
  return reportPage(
    varying.includes('network') || !isNamed(labels.network) ? 'Sweep' : `Sweep of ${labels.network}`,
    html`<p>${counted(results.length, 'point')}, with ${fixed.map(([key, value]) => `${key} ${value}`).join(', ')}.
${intervalNote(outcomes.runs)} Where queues were still growing, queue and delay depend on the length of the run.
${hasFlows(results) ? 'Runs are equal in slots, so a MAC with longer slots runs for longer. Packets still on their way count as undelivered.' : ''}</p>
${warnings.map((warning) => html`<p><span class="fails">Warning:</span> ${warning}</p>`)}
${sections(results)}
<h2>Means over runs</h2>
${htmlTable(header, rows)}`,
  );
}
