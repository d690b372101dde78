/** The time by which a driver waits. Emulated boards bring one of their own. */
export interface Timebase {
  nowUs(): number;
  /** Returns a function that cancels the call. Virtual time stands still while only background calls wait. */
  after(delayUs: number, call: () => void, isBackground?: boolean): () => void;
}

export function sleep(time: Timebase, delayUs: number): Promise<void> {
  return new Promise((resolve) => time.after(delayUs, resolve));
}

export const wallClock: Timebase = {
  nowUs: (): number => 1000 * performance.now(),
  after(delayUs: number, call: () => void): () => void {
    const timer = setTimeout(call, Math.ceil(delayUs / 1000));
    return () => clearTimeout(timer);
  },
};
