// A value change dump (IEEE 1364), as GTKWave and sigrok read it.

/** A name is one word with no `$`, dot or bracket. Others become `%` and their bytes, so no two names meet. */
export function identifier(name: string): string {
  const encode = (text: string): string => Buffer.from(text).toString('hex').replace(/../g, '%$&');
  return name.replace(/[^\w-]+/gu, encode);
}

/** A bigint is for a signal wider than 32 bits. */
type Value = number | bigint;

/** Declares signals, and gathers their changes. Changes may be given out of order within a slot. */
export class Waveform {
  readonly declarations: string[] = [];
  private readonly widths: number[] = [];
  private readonly values: (Value | undefined)[] = [];
  private pending: [timeUs: number, signal: number, value: Value][] = [];
  private nowUs = -1;

  scope<Signals>(name: string, declare: () => Signals): Signals {
    this.declarations.push(`$scope module ${name} $end`);
    const signals = declare();
    this.declarations.push('$upscope $end');
    return signals;
  }

  /** Words are wires too, since sigrok sizes its buffer as if an integer had one bit. */
  signal(name: string, width: number = 1): number {
    const signal = this.widths.push(width) - 1;
    this.declarations.push(`$var wire ${width} ${signal.toString(36)} ${name} $end`);
    return signal;
  }

  set(timeUs: number, signal: number, value: Value): void {
    this.pending.push([Math.round(timeUs), signal, value]);
  }

  /** The changes before a time. Of several to one signal at one moment, the last holds. */
  take(beforeUs: number = Number.POSITIVE_INFINITY): string {
    let text = '';
    const due = this.pending.filter(([timeUs]) => timeUs < beforeUs).sort(([a], [b]) => a - b);
    const last = new Map(due.map((change) => [`${change[0]} ${change[1]}`, change]));
    this.pending = this.pending.filter(([timeUs]) => timeUs >= beforeUs);
    for (const [timeUs, signal, value] of last.values()) {
      if (value === this.values[signal]) continue;
      this.values[signal] = value;
      if (timeUs > this.nowUs) text += `#${timeUs}\n`;
      this.nowUs = Math.max(this.nowUs, timeUs);
      const width = this.widths[signal];
      const bits = BigInt.asUintN(width, BigInt(typeof value === 'bigint' ? value : Math.round(value))).toString(2);
      text += `${width === 1 ? bits : `b${bits} `}${signal.toString(36)}\n`;
    }
    return text;
  }
}
