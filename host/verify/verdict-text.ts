import { counted, table } from '../io/text/format.js';
import { printable } from '../io/text/suggest.js';
import { fixedActivation, type Scenario } from '../scenario/scenario.js';
import type { Verdict } from './verdict.js';

const MAX_SCHEDULE_ROWS = 32;

const STOPS = {
  states: 'the limit of states was reached. Use a smaller network or window, or raise --max-states',
  time: 'time ran out. Use a smaller network or window, or raise --max-seconds',
  interrupt: 'it was interrupted',
  'hidden state': 'the firmware keeps state outside HAL memory',
} as const;

function scope({ queueBound, coversAllQueues, faults }: Verdict): string[] {
  const bound = counted(queueBound, 'packet');
  return table(
    [
      ['Draws', 'every outcome of below and chance'],
      ['Arrivals', 'any, in any slot'],
      [
        'Queues',
        coversAllQueues
          ? `any length: up to ${bound}, which stands for all longer ones`
          : `up to ${bound} only; --queue-bound raises that`,
      ],
      [
        'Channel',
        faults > 0
          ? `up to ${counted(faults, 'frame')} lost or unsensed in all`
          : 'perfect; --faults 1 adds a lost frame',
      ],
    ],
    'll',
  );
}

function chainLines({ stationary = [], productFormError = 0 }: Verdict): string[] {
  const rows = stationary.map(({ links, probability, productForm }) => [
    links.join(' ') || 'none',
    probability.toFixed(9),
    productForm.toFixed(9),
  ]);
  return [
    '',
    ...(rows.length <= MAX_SCHEDULE_ROWS
      ? table([['Active links', 'Exact chain', 'Product form'], ...rows], 'lrr')
      : []),
    `  The largest difference from the product form is ${productFormError.toExponential(1)}.`,
  ];
}

export function formatVerdict(scenario: Scenario, verdict: Verdict): string {
  const { counterexample, stoppedBy, hiddenState } = verdict;
  if (counterexample) {
    return [
      ...`UNSAFE: ${counterexample.violation}`.split('\n').map(printable),
      '',
      `The shortest way there takes ${counted(counterexample.slots, 'slot')}:`,
      ...counterexample.timeline.map((line) => `  ${line}`),
    ].join('\n');
  }
  if (stoppedBy) {
    const detail = hiddenState ? `: ${printable(hiddenState)}. Keep all state in bit() and word() cells` : '';
    return `NOT PROVED: ${STOPS[stoppedBy]}${detail}.`;
  }
  const chain = verdict.stationary
    ? chainLines(verdict)
    : ['', '  The Markov chain was not solved: it is too large, or the time for it ran out.'];
  return [
    'SAFE: no two conflicting links ever send together, given',
    ...scope(verdict),
    ...(fixedActivation(scenario) === undefined ? [] : chain),
  ].join('\n');
}
