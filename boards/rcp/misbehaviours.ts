/** What a virtual dongle can be told to do. Each strikes once, at the next chance, and is then spent. */
const MISBEHAVIOURS = {
  junk: 'prints junk, and is deaf for 2 s, like an Arduino after a reset',
  split: 'writes a frame in single bytes',
  corrupt: 'flips a bit of a frame on the serial line',
  'drop-reply': 'carries a request out, and never answers',
  'late-reply': 'answers a request after 300 ms',
  reboot: 'reboots, and says so',
  'silent-reboot': 'reboots, and does not say so',
  mute: 'goes silent for good, like a pulled cable',
  lose: 'misses a frame on the air',
  damage: 'receives a frame with an error',
  'late-frame': 'holds a received frame back for 50 ms',
  foreign: "overhears somebody else's frame",
  'busy-channel': 'finds the channel busy, and does not send',
} as const;

/** These last until it is reset. */
const HANGS = {
  'hang-send': 'answers all requests but sends, until it is reset',
  'refuse-send': 'refuses every send, until it is reset',
  'hollow-send': 'confirms sends that never reach the air, until it is reset',
  deaf: 'hears nothing, until it is reset',
} as const;

/** And these for good. */
const TRAITS = {
  'no-fcs': 'passes other bytes in place of the FCS, like most radios',
  duplicate: 'reports each frame twice',
  'slow-boot': 'takes 1.5 s over each reboot',
  'dies-at-reset': 'never comes back from a reset',
  'stays-hung': 'keeps a fault that a reset would end',
  'multi-pan': 'refuses interface 0, like a multi-PAN image',
  'fixed-power': 'refuses to set its power',
  'old-api': 'reads a send as RCP API 3 does',
} as const;

export type Misbehaviour = keyof typeof MISBEHAVIOURS | keyof typeof HANGS | keyof typeof TRAITS;
export const HANG_NAMES = Object.keys(HANGS) as Misbehaviour[];

/** With the one that only its port can do. */
export const FAULT_HELP = { ...MISBEHAVIOURS, ...HANGS, ...TRAITS, unplug: 'removes its port' } as const;
