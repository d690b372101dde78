export const PATTERNS = ['bernoulli', 'poisson', 'periodic', 'bursty', 'saturated', 'none'] as const;
export type Pattern = (typeof PATTERNS)[number];

/** Packets from one node to another, over as many hops as it takes. */
export interface Flow {
  readonly from: number;
  readonly to: number;
  readonly hops: number;
  /** Mean packets a slot. */
  readonly rate: number;
}

export interface Traffic {
  readonly flows?: readonly Flow[];
  /** `ring` is the paper's pattern for `ring-9`, and `file` is measured traffic. */
  readonly pattern: Pattern | 'ring' | 'file';
  /** For `file`: in order of their slots. With flows, `link` is a flow. */
  readonly batches?: readonly { readonly slot: number; readonly link: number; readonly count: number }[];
  /** Mean packets a slot on each link, forwarded ones too; all 0 under `saturated` and `none`. */
  readonly rates: Float64Array;
  /** The load that set the rates, if one did. */
  readonly load: number | null;
  /** In the place of a load: packets a second. */
  readonly perSecond?: number;
  /** No load was given, so one was picked that the network can carry. */
  readonly isLoadPicked: boolean;
  readonly meanBurst: number;
  readonly backlog: number;
  readonly queueLimit: number | null;
  readonly payloadBytes: number;
}
