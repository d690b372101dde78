import type { Channel } from '../../boards/faults/lossy-channel.js';
import type { LogDistance } from '../../boards/sim/path-loss.js';
import type { Mac } from '../../hal/firmware.js';
import type { PhyName } from '../../hal/runtime/phy.js';
import type { CurrentProfile } from './current-profiles.js';
import type { Pattern } from './traffic/traffic.js';

type NodeName = string | number;
type Links = readonly { readonly from: NodeName; readonly to: NodeName; readonly rate?: number }[];
type Direction = { readonly from?: NodeName; readonly to?: NodeName };
type Numbers<Key extends string> = { readonly [Name in Key]?: number };

/** One entry of `faults`. It lasts from slot `at` up to slot `until`. */
export type FaultInput =
  | { readonly kind: 'reboot'; readonly node: NodeName; readonly at: number }
  | { readonly kind: 'flip'; readonly node: NodeName; readonly bit: string; readonly at: number }
  | ({ readonly kind: 'die'; readonly node: NodeName } & Numbers<'at' | 'until'>)
  | ({ readonly kind: 'drift'; readonly ppm: number | Readonly<Record<string, number>> } & Numbers<
      'at' | 'until' | 'guardUs' | 'resyncEvery'
    >)
  | (Numbers<'at' | 'until'> & { readonly channels?: readonly number[] } & (
        | ({ readonly kind: 'loss' } & Direction & Partial<Channel>)
        | ({ readonly kind: 'bursty-loss' } & Direction & Numbers<'meanGood' | 'meanBad' | 'goodLoss' | 'badLoss'>)
        | ({ readonly kind: 'link-down' } & Required<Direction>)
        | { readonly kind: 'false-carrier'; readonly nodes?: readonly NodeName[]; readonly chance: number }
        | ({ readonly kind: 'jammer'; readonly nodes?: readonly NodeName[] } & Numbers<'on' | 'off'>)
      ));

/** The keys of a scenario file, as an object. */
export interface ScenarioInput {
  readonly network:
    | string
    | { readonly preset: string }
    | { readonly mesh: { readonly rows: number; readonly columns: number } }
    | { readonly conflicts: { readonly links: number; readonly pairs?: readonly (readonly number[])[] } }
    | { readonly file: string; readonly channel?: number; readonly minDelivery?: number; readonly links?: Links }
    | {
        readonly positions: Readonly<Record<string, readonly number[]>>;
        readonly links?: Links;
        readonly nodes?: readonly NodeName[];
        readonly minDelivery?: number;
      }
    | {
        readonly nodes?: readonly NodeName[];
        readonly delivery?: readonly (Required<Direction> & { readonly ratio: number })[];
        readonly links: Links;
        readonly hears?: readonly (readonly NodeName[])[];
      };
  readonly mac?: string | Mac | { readonly name?: string; readonly firmware?: Mac; readonly [option: string]: unknown };
  readonly traffic?:
    | Pattern
    | {
        readonly file?: string;
        readonly pattern?: Pattern;
        readonly rate?: number;
        readonly load?: number;
        readonly perSecond?: number;
        readonly sink?: NodeName;
        readonly flows?: Links;
        readonly meanBurst?: number;
        readonly backlog?: number;
        readonly queueLimit?: number | 'none';
        readonly payloadBytes?: number;
      };
  readonly channel?: Partial<Channel>;
  readonly radio?:
    | ({
        readonly model?: 'unit-disk';
        readonly range: number;
        readonly constantLoss?: boolean;
        readonly openEdge?: boolean;
      } & Numbers<'senseRange' | 'edgeDelivery' | 'sendSuccess'>)
    | ({ readonly model: 'log-distance'; readonly floor?: number | 'none' } & Partial<Omit<LogDistance, 'floor'>>);
  readonly faults?: readonly FaultInput[];
  readonly energy?: 'cc2420' | ({ readonly profile?: 'cc2420' } & Partial<CurrentProfile>);
  readonly boards?: {
    /** A board, such as `rcp:/dev/ttyACM0`, for each node that is not simulated. */
    readonly nodes?: Readonly<Record<string, string>>;
    readonly mask?: boolean;
    readonly dtr?: boolean;
    readonly rts?: boolean;
    readonly pace?: boolean;
    /** Runs a MAC in C on the microcontrollers. */
    readonly onBoard?: boolean;
    readonly channel?: number;
    readonly baud?: number;
    readonly flowControl?: 'none' | 'rtscts';
    readonly power?: number;
  } & Numbers<'timeoutMs' | 'frequency' | 'carrierSense' | 'rssiSettleUs' | 'guardUs' | 'handlerUs' | 'ppm'>;
  readonly phy?: PhyName;
  readonly level?: 'node' | 'link';
  readonly slots?: number;
  readonly runs?: number;
  readonly seed?: number;
}
