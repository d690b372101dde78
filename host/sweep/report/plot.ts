import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { Html, html } from '../../io/html.js';
import { figure } from '../../io/text/format.js';
import { MACS } from '../../scenario/macs/catalogue.js';
import type { Estimate } from '../results.js';

export interface Sample extends Estimate {
  readonly series: string;
  readonly x: number | string;
}

export interface Chart {
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
  readonly scale: 'log' | 'linear';
  readonly samples: readonly Sample[];
}

/** Okabe and Ito's colours for the colour-blind, with grey for their pale yellow. Shapes differ as well. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#e69f00', '#cc79a7', '#56b4e9', '#000000', '#888888'];
const SYMBOLS = ['circle', 'square', 'triangle', 'diamond', 'star', 'cross', 'wye'] as const;
const MAX_MARKERS = 20;
const LEGEND_ROW = 20;

/** A MAC looks the same in every plot. */
function stylesOf(series: readonly string[]): number[] {
  const places = series.map((name) => MACS.findIndex((mac) => mac.name === name.split(' (')[0]));
  return places.some((place) => !(place in COLOURS)) ? [...series.keys()] : places;
}

function yScale(chart: Chart, samples: readonly Sample[]): Plot.ScaleOptions {
  const common = { label: chart.yLabel, labelAnchor: 'center', labelArrow: 'none', grid: true, clamp: true } as const;
  const top = Math.max(...samples.map(({ mean, interval }) => interval?.[1] ?? mean));
  if (chart.scale === 'linear') return { ...common, domain: [0, top || 1], nice: true };
  // An interval may reach below zero, so the means alone set the floor.
  const low = Math.floor(Math.log10(Math.min(...samples.map(({ mean }) => mean))));
  const high = Math.max(low + 1, Math.ceil(Math.log10(top)));
  const steps = high - low > 3 ? [1] : [1, 2, 5];
  const ticks = Array.from({ length: high - low }, (_, decade) => steps.map((step) => step * 10 ** (low + decade)));
  const tickFormat = (value: number): string => value.toLocaleString('en-US', { maximumSignificantDigits: 1 });
  const domain = [10 ** low, 10 ** high];
  return {
    ...common,
    label: `${chart.yLabel}, log scale`,
    type: 'log',
    domain,
    ticks: [...ticks.flat(), domain[1]],
    tickFormat,
  };
}

/** A standalone SVG, with its legend inside. `undefined` if there is nothing to draw. */
export function plotSvg(chart: Chart): string | undefined {
  const samples = chart.samples.filter(({ mean }) => (chart.scale === 'log' ? mean > 0 : Number.isFinite(mean)));
  if (samples.length === 0) return undefined;
  const series = [...new Set(samples.map((sample) => sample.series))];
  const xs = [...new Set(samples.map(({ x }) => x))];
  const isNumeric = xs.every((x) => typeof x === 'number');
  const styles = stylesOf(series);
  const y = yScale(chart, samples);
  const [floor] = y.domain as number[];
  const ranges = samples.flatMap(({ interval, ...sample }) =>
    interval ? [{ ...sample, low: Math.max(floor, interval[0]), high: interval[1] }] : [],
  );
  const marked = xs.filter((_, index) => (xs.length - 1 - index) % Math.ceil(xs.length / MAX_MARKERS) === 0);
  const legend = series.flatMap((name, row) => {
    const place = { frameAnchor: 'top-right', dy: 8 + row * LEGEND_ROW } as const;
    return name === ''
      ? []
      : [
          Plot.dot([name], { ...place, dx: 18, fill: Plot.identity, symbol: Plot.identity, r: 4.5 }),
          Plot.text([name], { ...place, dx: 30, textAnchor: 'start', lineAnchor: 'middle' }),
        ];
  });
  const marginRight = 40 + 7.5 * Math.max(...series.map((name) => name.length));
  const svg = Plot.plot({
    document: parseHTML('<html></html>').document,
    ariaLabel: chart.title,
    width: 500 + marginRight,
    height: Math.max(380, 80 + series.length * LEGEND_ROW),
    marginLeft: 76,
    marginBottom: 46,
    marginRight,
    x: {
      label: chart.xLabel,
      labelAnchor: 'center',
      labelArrow: 'none',
      ...(isNumeric ? { type: 'linear', inset: 10, ticks: 6 } : { type: 'point', domain: xs }),
    },
    y,
    color: { type: 'categorical', domain: series, range: styles.map((style) => COLOURS[style % COLOURS.length]) },
    symbol: { domain: series, range: styles.map((style) => SYMBOLS[style % SYMBOLS.length]) },
    marks: [
      isNumeric ? Plot.line(samples, { x: 'x', y: 'mean', stroke: 'series', sort: 'x' }) : null,
      Plot.ruleX(ranges, { x: 'x', y1: 'low', y2: 'high', stroke: 'series', marker: 'tick' }),
      Plot.dot(
        samples.filter(({ x }) => !isNumeric || marked.includes(x)),
        {
          x: 'x',
          y: 'mean',
          fill: 'series',
          symbol: 'series',
          r: 3.5,
          title: (sample: Sample) => `${sample.series} at ${sample.x}: ${figure(sample.mean)}`.trim(),
        },
      ),
      legend,
    ],
  });
  svg.setAttribute('style', 'font-size: 13px; color: #1a1a1a; background: #fff');
  return String(svg).replace('<svg', '<svg xmlns="http://www.w3.org/2000/svg"');
}

export function plotFigure(chart: Chart): Html {
  const svg = plotSvg(chart);
  const picture = svg ? new Html(svg) : html`<p>No value is above zero.</p>`;
  return html`<figure><figcaption>${chart.title}</figcaption>${picture}</figure>`;
}
