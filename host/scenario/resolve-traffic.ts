import { maxPayloadBytes, PHY_PROFILES, type PhyName } from '../../hal/runtime/phy.js';
import { type Draft, type Path, refuse } from '../io/input/draft.js';
import type { ResolvedNetwork } from './resolve-network.js';
import type { TrafficFields } from './schema.js';
import { safeLoad } from './traffic/safe-load.js';
import type { Traffic } from './traffic/traffic.js';

type OwnRates = readonly (number | undefined)[];

/** `rate` is packets a slot on each link. `load` is the same, except that it scales the paper's own traffic. */
export function resolveTraffic(draft: Draft, fields: TrafficFields, resolved: ResolvedNetwork, phy: PhyName): Traffic {
  const { network, presetTraffic, plan, reliability } = resolved;
  const largest = maxPayloadBytes(PHY_PROFILES[phy]);
  const { meanBurst, backlog, payloadBytes = largest } = fields;
  if (payloadBytes > largest)
    refuse(draft, ['traffic', 'payloadBytes'], `too long for ${phy}. Use at most ${largest}.`);
  if (fields.rate !== undefined && fields.load !== undefined) {
    refuse(draft, ['traffic', 'load'], 'rate is given as well. Keep one of the two.');
  }
  const needless =
    fields.file !== undefined && (['pattern', 'rate', 'load'] as const).find((key) => fields[key] !== undefined);
  if (needless) refuse(draft, ['traffic', needless], 'the arrivals come from traffic.file. Keep one of the two.');
  const ownRates: OwnRates = plan?.rates ?? Array.from({ length: network.links.count });
  const paper = fields.rate === undefined ? presetTraffic : undefined;
  const pattern: Traffic['pattern'] =
    fields.file === undefined ? (fields.pattern ?? paper?.pattern ?? 'bernoulli') : 'file';
  const settings = { pattern, meanBurst, backlog, payloadBytes, queueLimit: fields.queueLimit ?? null };
  if (pattern === 'saturated' || pattern === 'none' || pattern === 'file') {
    return { ...settings, rates: new Float64Array(ownRates.length), load: null, isLoadPicked: false };
  }

  const given = fields.rate ?? fields.load;
  const load = given ?? paper?.defaultLoad ?? safeLoad(network, ownRates, reliability);
  const rates = Float64Array.from(ownRates, (own, link) => own ?? paper?.rate(load, link) ?? load);
  const loadPath: Path = ['traffic', fields.rate === undefined ? 'load' : 'rate'];
  if (pattern === 'ring' && load > 1)
    refuse(draft, loadPath, `on ring-9 this is a probability. Use 0 to 1, not ${load}.`);
  const excessive = pattern === 'bernoulli' || pattern === 'bursty' ? rates.findIndex((rate) => rate > 1) : -1;
  if (excessive >= 0) {
    refuse(
      draft,
      ownRates[excessive] === undefined ? loadPath : ['network', 'links', excessive, 'rate'],
      `link ${excessive + 1} would get ${Number(rates[excessive].toPrecision(6))} packets a slot, but ${pattern} ` +
        'traffic brings at most 1. Lower it, or use the poisson pattern.',
    );
  }
  const isUsed = ownRates.includes(undefined);
  return { ...settings, rates, load: isUsed ? load : null, isLoadPicked: isUsed && given === undefined };
}
