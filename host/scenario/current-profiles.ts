/** A radio's supply current in milliamperes. */
export interface CurrentProfile {
  readonly sendMa: number;
  readonly listenMa: number;
  readonly sleepMa: number;
}

export const CURRENT_PROFILES = {
  /** Texas Instruments' CC2420 data sheet (SWRS041): sending at 0 dBm, receiving, and power-down mode. */
  cc2420: { sendMa: 17.4, listenMa: 18.8, sleepMa: 0.02 },
} as const satisfies Record<string, CurrentProfile>;
