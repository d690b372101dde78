// What a scenario may use beyond nodes, links and traffic. Whatever reads a scenario lists the features that it
// honours, so one that is added here is refused everywhere until someone says otherwise.
import { type Draft, type Path, refuse } from '../io/input/draft.js';
import { InputError } from '../io/input/input-error.js';
import { listOf } from '../io/text/suggest.js';
import type { Traits } from './network/site.js';
import type { Scenario } from './scenario.js';

interface Feature {
  readonly words: string;
  /** The keys that can bring it in. The first is the place for a message. */
  readonly keys: readonly string[];
  isUsed(scenario: Scenario): boolean;
}

/** On any channel that the MAC may use. */
function hasTrait({ mac, channels, propagation }: Scenario, trait: keyof Traits): boolean {
  const others = mac.isUsers || mac.tunes ? [...channels.all] : [];
  return (
    propagation?.traits()[trait] || others.some((channel) => channels.siteOn?.(channel)?.propagation?.traits()[trait])
  );
}

export const FEATURES = {
  loss: { words: 'channel.loss', keys: ['channel.loss'], isUsed: ({ channel }): boolean => channel.loss > 0 },
  miss: { words: 'channel.miss', keys: ['channel.miss'], isUsed: ({ channel }): boolean => channel.miss > 0 },
  faults: { words: 'faults', keys: ['faults'], isUsed: ({ faults }): boolean => faults.length > 0 },
  energy: { words: 'energy', keys: ['energy'], isUsed: ({ energy }): boolean => energy !== undefined },
  boards: { words: 'boards', keys: ['boards'], isUsed: ({ boards }): boolean => boards !== undefined },
  flows: { words: 'flows', keys: ['traffic.flows', 'traffic.sink'], isUsed: ({ flows }): boolean => flows.length > 0 },
  deliveryRatios: {
    words: 'delivery ratios below 1',
    keys: ['network.delivery', 'network.file', 'radio'],
    isUsed: (scenario): boolean => hasTrait(scenario, 'isLossy'),
  },
  oneWayHearing: {
    words: 'one-way hearing',
    keys: ['network.delivery', 'network.file'],
    isUsed: (scenario): boolean => hasTrait(scenario, 'isOneWay'),
  },
  senseOnly: {
    words: 'nodes that sense but cannot decode each other',
    keys: ['radio', 'network.delivery', 'network.file'],
    isUsed: (scenario): boolean => hasTrait(scenario, 'hasSenseOnly'),
  },
  signalStrength: {
    words: 'capture and summed interference',
    keys: ['radio'],
    isUsed: (scenario): boolean => hasTrait(scenario, 'addsPowers'),
  },
} as const satisfies Record<string, Feature>;

export type FeatureName = keyof typeof FEATURES;

export interface Consumer {
  readonly name: string;
  /** Those that it takes into account, or that cannot bear on its answer. */
  readonly honours: readonly FeatureName[];
  /** Those that it leaves out with a warning. Any other is refused. */
  readonly leavesOut: readonly FeatureName[];
  /** What leaving them out amounts to. */
  readonly consequence: string;
  refusal?(scenario: Scenario): string;
}

/** Throws `InputError` for a feature that the consumer cannot take, and gives a warning for those it leaves out. */
export function checkFeatures(scenario: Scenario, consumer: Consumer, draft?: Draft): string[] {
  const unhonoured = (Object.keys(FEATURES) as FeatureName[]).filter(
    (name) => !consumer.honours.includes(name) && FEATURES[name].isUsed(scenario),
  );
  const refused = unhonoured.find((name) => !consumer.leavesOut.includes(name));
  if (refused) {
    const { words, keys } = FEATURES[refused];
    const message = consumer.refusal?.(scenario) ?? `${consumer.name} cannot honour ${words}. Remove that.`;
    const path: Path = keys[0].split('.');
    if (draft) refuse(draft, path, message);
    throw new InputError(message);
  }
  const words = unhonoured.map((name) => FEATURES[name].words);
  return words.length > 0 ? [`${consumer.name} leaves out ${listOf(words, 'and')}: ${consumer.consequence}`] : [];
}
