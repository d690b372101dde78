// What firmware imports, as `minislot/hal`.
export { defineMac, type Firmware, type Mac } from './firmware.js';
export { BROADCAST, type Frame, Kind } from './frame.js';
export { bit, bytes, type Memory, word, words } from './memory.js';
export type { OptionSpec, OptionSpecs, Options } from './options.js';
export type { Radio } from './radio.js';
export { NO_LINK } from './radio.js';
export { Role, SlotLayout } from './slot-layout.js';
