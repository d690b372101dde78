import { join } from 'node:path';
import { html, htmlTable, reportPage } from '../../io/html.js';
import { writeOnce } from '../../io/output/output-file.js';
import { whole } from '../../io/text/format.js';
import { FILES } from '../folder.js';
import { type Chart, plotFigure, plotSvg } from '../report/plot.js';
import { chartOf, intervalNote } from '../report/sweep-report.js';
import { estimateOf, type PointResult } from '../results.js';
import type { Claim, PaperResults } from './claims.js';
import { PATH_LOAD } from './experiments.js';

function pathChart(points: readonly PointResult[]): Chart {
  const slots = Number(points[0].labels.slots);
  const samples = points.flatMap(({ labels, outcomes }) =>
    outcomes.paths[0].map((_, part, { length }) => ({
      series: String(labels.mac),
      x: ((part + 0.5) * slots) / length / 1000,
      ...estimateOf(outcomes.paths.map((path) => path[part])),
    })),
  );
  const title = `Ring at ε = ${PATH_LOAD}: queues over ${whole(slots)} slots`;
  return { title, xLabel: 'time (thousands of slots)', yLabel: 'packets a link', scale: 'linear', samples };
}

const MARKS: Readonly<Record<string, string>> = {
  interleaved: 'interleaved (ours)',
  sticky: 'sticky (ours, node level)',
};

function marked(chart: Chart): Chart {
  return {
    ...chart,
    samples: chart.samples.map((sample) => ({ ...sample, series: MARKS[sample.series] ?? sample.series })),
  };
}

function chartsOf(results: PaperResults): Record<string, Chart> {
  const [grid, ring] = [
    [...results.grid, ...results['grid-sticky']],
    [...results.ring, ...results['ring-sticky']],
  ];
  const queues = (points: readonly PointResult[], title: string, seriesKey: string = 'mac'): Chart => ({
    ...chartOf(points, 'meanQueue', 'load', seriesKey),
    title,
    yLabel: 'mean queue (packets a link)',
  });
  return {
    grid: marked(queues(grid, '24-link grid')),
    ring: marked(queues(ring, '9-link ring')),
    paths: marked(pathChart(ring.filter(({ labels }) => labels.load === PATH_LOAD))),
    'paths-long': { ...marked(pathChart(results['ring-long'])), scale: 'log' },
    weights: queues(results.weights, 'Grid: Q-CSMA with each weight function', 'mac.weight'),
    poisson: queues(results.poisson, 'Grid with Poisson arrivals'),
  };
}

/** Writes the report, and each of its plots as an SVG file. */
export function writePaperReport(folder: string, results: PaperResults, claims: readonly Claim[]): void {
  const charts = chartsOf(results);
  for (const [name, chart] of Object.entries(charts)) {
    const svg = plotSvg(chart);
    if (svg) writeOnce(join(folder, `${name}.svg`), () => svg);
  }
  const [{ labels, outcomes }] = results.grid;
  const rows = claims.map(({ claim, test, holds, evidence }) => [
    holds ? html`<span class="holds">holds</span>` : html`<span class="fails">does not hold</span>`,
    claim,
    test,
    evidence,
  ]);
  const sweeps = Object.keys(results).map((name) => html` <a href="${name}/${FILES.csv}">${name}</a>`);
  const body = html`<p>The evaluation in Ni, Tan and Srikant (arXiv 0901.2333), redone at link level with the paper's
parameters, in runs of ${whole(Number(labels.slots))} slots from seed ${String(labels.seed)}. MWS is not in the paper's figures, nor are
our own interleaved and sticky. Sticky runs at node level, as firmware on radios, which is the harder test. ${intervalNote(outcomes.runs)} The long paths are the mean of
${results['ring-long'][0].outcomes.runs}. Every run is in a CSV file:${sweeps}.</p>
<div class="plots">${Object.values(charts).map(plotFigure)}</div>
<h2>The paper's claims</h2>
<p>The paper states these in words, so the test for each is our reading. Figures are mean queues in packets a link.</p>
${htmlTable(['Verdict', 'Claim', 'Test', 'Evidence'], rows)}`;
  writeOnce(join(folder, FILES.report), () => reportPage('Q-CSMA, reproduced', body));
}
