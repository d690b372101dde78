import { counted, table } from '../io/text/format.js';
import { listOf, printable, quote } from '../io/text/suggest.js';
import { checkFeatures } from '../scenario/features.js';
import { fixedActivation, type Scenario } from '../scenario/scenario.js';
import { VERIFY } from './assumptions.js';
import { SEEDED_SLOTS } from './seeded-runs.js';
import type { Counterexample, Verdict } from './verdict.js';

const MAX_SCHEDULE_ROWS = 32;

const STOPS = {
  states: 'the limit of states was reached. Use a smaller network or window, or raise --max-states',
  time: 'time ran out. Use a smaller network or window, or raise --max-seconds',
  interrupt: 'it was interrupted',
} as const;

function scope(isPartial: boolean, { queueBound, coversAllQueues, faults }: Verdict): string[] {
  const bound = counted(queueBound, 'packet');
  return table(
    [
      ['Draws', 'every outcome of below and chance, at power-on too'],
      ['Arrivals', 'any, in any slot'],
      ['Queues', coversAllQueues ? 'any length' : `up to ${bound} only; --queue-bound raises that`],
      [
        'Channel',
        faults > 0
          ? `up to ${counted(faults, 'frame')} lost or unsensed in all`
          : 'perfect; --faults 1 adds a lost frame',
      ],
      ...(isPartial ? [['Left out', 'some of the scenario, so a run of it may still go wrong: see the warning']] : []),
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

function unsafeLines(
  { failedAssumption }: Verdict,
  { violation, slots, timeline, isSeeded }: Counterexample,
): string[] {
  return [
    ...`UNSAFE: ${violation}`.split('\n').map(printable),
    '',
    ...(failedAssumption ? [printable(`An assumption of the search has failed: ${failedAssumption}.`)] : []),
    isSeeded
      ? `A seeded run got there in ${counted(slots, 'slot')}:`
      : `${failedAssumption ? 'This' : 'The shortest'} way there takes ${counted(slots, 'slot')}:`,
    ...timeline.map((line) => `  ${line}`),
  ];
}

function reasonOf({ stoppedBy, hiddenState, failedAssumption, tracksSequences }: Verdict): string {
  if (stoppedBy === 'hidden state')
    return `the firmware keeps state outside HAL memory: ${hiddenState}. Keep all state in declared memory or, in C, in variables`;
  if (stoppedBy === 'assumption' || !stoppedBy) return `${failedAssumption}`;
  const sequences = '. The firmware acts on sequence numbers, which gives each link 256 times the states';
  return STOPS[stoppedBy] + (tracksSequences ? sequences : '');
}

function claimOf({ allowConflicts, invariants }: Verdict): string {
  const claims = [
    allowConflicts ? 'no handler throws' : 'no two conflicting links ever send together',
    ...(invariants.length > 0
      ? [`${listOf(invariants.map(quote), 'and')} always ${invariants.length > 1 ? 'hold' : 'holds'}`]
      : []),
  ];
  return claims.join(', and ') + (allowConflicts ? ' (conflicts are allowed)' : '');
}

export function formatVerdict(scenario: Scenario, verdict: Verdict): string {
  const { counterexample, safe, assumptions, seededRuns } = verdict;
  if (counterexample) return unsafeLines(verdict, counterexample).join('\n');
  if (!safe) return printable(`NOT PROVED: ${reasonOf(verdict)}.`);
  const chain = verdict.stationary
    ? chainLines(verdict)
    : ['', '  The Markov chain was not solved: it is too large, or the time for it ran out.'];
  const isPartial = checkFeatures(scenario, VERIFY).length > 0;
  return [
    `SAFE${isPartial ? ' in a simpler setting than the scenario' : ''}: ${claimOf(verdict)}, given`,
    ...scope(isPartial, verdict),
    '',
    'The proof assumes that',
    ...assumptions.map((assumption) => `  - ${assumption}`),
    seededRuns > 0
      ? `${counted(seededRuns, 'seeded run')} of ${counted(SEEDED_SLOTS, 'slot')}, from light load to long queues, met no violation either.`
      : 'No seeded run has tested that.',
    ...(fixedActivation(scenario) === undefined ? [] : chain),
  ].join('\n');
}
