import { maxPayloadBytes, PHY_PROFILES, type PhyName } from '../../hal/runtime/phy.js';
import { type Draft, type Path, refuse } from '../io/input/draft.js';
import { LIMITS } from '../io/input/limits.js';
import { pairKey } from './network/network.js';
import type { RoutedNetwork } from './resolve-flows.js';
import type { TrafficFields } from './schema.js';
import { sumOverRoutes } from './traffic/routes.js';
import { safeLoad } from './traffic/safe-load.js';
import type { Traffic } from './traffic/traffic.js';

/** What the traffic has to fit. */
export interface Carrier {
  readonly slotUs: number;
  /** The share of slots that the MAC can put to use. */
  readonly usableShare: number;
}

const RATE_KEYS = ['rate', 'load', 'perSecond'] as const;

export function payloadBytesOf(draft: Draft, fields: TrafficFields, phy: PhyName): number {
  const largest = maxPayloadBytes(PHY_PROFILES[phy]);
  const { payloadBytes = largest } = fields;
  if (payloadBytes > largest)
    refuse(draft, ['traffic', 'payloadBytes'], `too long for ${phy}. Use at most ${largest}.`);
  return payloadBytes;
}

/** Spreads rates that are by flow, if there are flows, over the links. */
export function withRates({ network, routes }: RoutedNetwork, rates: Float64Array): Pick<Traffic, 'rates' | 'flows'> {
  if (!routes) return { rates };
  const flows = routes.ends.map(([from, to], flow) => ({
    from,
    to,
    hops: routes.hops.get(pairKey(from, to))?.hops ?? 0,
    rate: rates[flow],
  }));
  return { rates: sumOverRoutes(routes, network.links, rates), flows };
}

/** `rate` is packets a slot on each link, or of each flow. `load` is the same, except that it scales the paper's own traffic. */
export function resolveTraffic(
  draft: Draft,
  fields: TrafficFields,
  resolved: RoutedNetwork,
  payloadBytes: number,
  { slotUs, usableShare }: Carrier,
): Traffic {
  const { network, presetTraffic, plan, reliability, flowRates } = resolved;
  const { meanBurst, backlog, perSecond } = fields;
  const [rateKey = 'load', second] = RATE_KEYS.filter((key) => fields[key] !== undefined);
  if (second) refuse(draft, ['traffic', second], `${rateKey} is given as well. Keep one of the two.`);
  const needless =
    fields.file !== undefined && (['pattern', ...RATE_KEYS] as const).find((key) => fields[key] !== undefined);
  if (needless) refuse(draft, ['traffic', needless], 'the arrivals come from traffic.file. Keep one of the two.');

  const ownRates: readonly (number | undefined)[] =
    flowRates?.map(({ rate }) => rate) ?? plan?.rates ?? Array.from({ length: network.links.count });
  const paper = rateKey === 'load' ? presetTraffic : undefined;
  const pattern: Traffic['pattern'] =
    fields.file === undefined ? (fields.pattern ?? paper?.pattern ?? 'bernoulli') : 'file';
  const settings = { pattern, meanBurst, backlog, payloadBytes, queueLimit: fields.queueLimit ?? null };
  if (pattern === 'saturated' || pattern === 'none' || pattern === 'file')
    return { ...settings, ...withRates(resolved, new Float64Array(ownRates.length)), load: null, isLoadPicked: false };

  const onLinks = (amountOf: (own: number | undefined) => number): Float64Array =>
    withRates(resolved, Float64Array.from(ownRates, amountOf)).rates;
  const given = perSecond === undefined ? fields[rateKey] : (perSecond * slotUs) / 1e6;
  const load =
    given ??
    paper?.defaultLoad ??
    safeLoad(
      network,
      onLinks((own) => own ?? 0),
      onLinks((own) => Number(own === undefined)),
      reliability,
      usableShare,
    );
  const rates = Float64Array.from(ownRates, (own, link) => own ?? paper?.rate(load, link) ?? load);
  const loadPath: Path = ['traffic', rateKey];
  if (pattern === 'ring' && load > 1)
    refuse(draft, loadPath, `on ring-9 this is a probability. Use 0 to 1, not ${load}.`);
  const most = pattern === 'bernoulli' || pattern === 'bursty' ? 1 : LIMITS.rate;
  const excessive = pattern === 'ring' ? -1 : rates.findIndex((rate) => rate > most);
  if (excessive >= 0) {
    refuse(
      draft,
      ownRates[excessive] === undefined
        ? loadPath
        : [...(flowRates?.[excessive].path ?? ['network', 'links', excessive]), 'rate'],
      `${flowRates ? 'flow' : 'link'} ${excessive + 1} would get ${Number(rates[excessive].toPrecision(6))} packets a slot, but ${pattern} ` +
        `traffic brings at most ${most}. Lower it${most === 1 ? ', or use the poisson pattern' : ''}.`,
    );
  }
  const isUsed = ownRates.includes(undefined);
  const loads = isUsed && perSecond !== undefined ? { load: null, perSecond } : { load: isUsed ? load : null };
  return { ...settings, ...withRates(resolved, rates), ...loads, isLoadPicked: isUsed && given === undefined };
}
