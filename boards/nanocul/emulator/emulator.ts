import { setImmediate as nextTurn } from 'node:timers/promises';
import type { BoardSettings } from '../../board.js';
import type { Port, PortListener } from '../../serial/port.js';
import type { Timebase } from '../../serial/timebase.js';
import { flashOf } from './atmega.js';
import { RX_TO_TX_US } from './cc1101.js';
import { Schedule } from './schedule.js';
import { BOOTLOADER_US, Stick } from './stick.js';

/** One way through the USB bridge. */
const USB_US = 500;
/** Without a setting, the clock errors are spread evenly over what ceramic resonators allow. */
const RESONATOR_PPM = 5000;

/**
 * Sticks that share one air, in lockstep virtual time. One can affect another no sooner than its chip can start to
 * send, so all may run that far ahead by themselves. Time moves only while the host waits for something.
 */
export class Emulator implements Timebase {
  readonly sticks: readonly Stick[];
  /** A bug in the image or the model. */
  onError = (_error: Error): void => {};
  private readonly host = new Schedule();
  private timeUs = 0;
  private awaited = 0;
  private isRunning = false;
  /** After an error the sticks stand still, and the host's time goes on, so that it can close. */
  private hasFailed = false;

  /** `image` is Intel HEX. */
  constructor(
    image: string,
    private readonly settings: readonly BoardSettings[],
    hears: (listener: number, sender: number) => boolean = (): boolean => true,
  ) {
    const flash = flashOf(image);
    const spread = (index: number): number => RESONATOR_PPM * (1 - (2 * index) / Math.max(1, settings.length - 1));
    this.sticks = settings.map(({ ppm }, index) => new Stick(flash, ppm ?? spread(index)));
    for (const [sender, { chip }] of this.sticks.entries()) {
      const hearers = this.sticks.filter((_, listener) => listener !== sender && hears(listener, sender));
      chip.onBurst = (burst): void => {
        for (const hearer of hearers) hearer.chip.hear(burst);
      };
    }
  }

  nowUs(): number {
    return this.timeUs;
  }

  after(delayUs: number, call: () => void, isBackground: boolean = false): () => void {
    let weight = isBackground ? 0 : 1;
    const release = (): void => {
      this.awaited -= weight;
      weight = 0;
    };
    const cancel = this.host.at(this.timeUs + delayUs, () => {
      release();
      call();
    });
    this.awaited += weight;
    if (!this.isRunning) this.run().catch(this.onError);
    return (): void => {
      release();
      cancel();
    };
  }

  async openPort(settings: BoardSettings, listener: PortListener): Promise<Port> {
    const stick = this.sticks[this.settings.indexOf(settings)];
    let waiting: number[] = [];
    stick.reset(this.timeUs + BOOTLOADER_US);
    stick.onByte = (byte: number): void => {
      const isGarbled = stick.mcu.usart.baudRate !== settings.baud;
      if (waiting.push(isGarbled ? 0xff : byte) > 1) return;
      this.host.at(stick.nowUs + USB_US, () => {
        listener.onData(Uint8Array.from(waiting));
        waiting = [];
      });
    };
    return {
      write: (bytes: Uint8Array): void =>
        void this.host.at(this.timeUs + USB_US, () => stick.receive(bytes, settings.baud)),
      close: async (): Promise<void> => stick.reset(Number.POSITIVE_INFINITY),
    };
  }

  private async run(): Promise<void> {
    const { host } = this;
    this.isRunning = true;
    // Each turn of the event loop lets the driver act on what it has just been told.
    for (await nextTurn(); this.awaited > 0; await nextTurn()) {
      try {
        if (this.hasFailed) this.timeUs = host.nextUs;
        else this.runSticks();
      } catch (error) {
        this.hasFailed = true;
        this.onError(error as Error);
      }
      while (host.nextUs <= this.timeUs) host.callNext();
    }
    this.isRunning = false;
  }

  private runSticks(): void {
    const { sticks, host } = this;
    while (this.timeUs < host.nextUs) {
      const wakesAtUs = sticks.reduce((earliest, stick) => Math.min(earliest, stick.wakesAtUs), host.nextUs);
      this.timeUs = Math.min(host.nextUs, Math.max(this.timeUs, wakesAtUs) + RX_TO_TX_US);
      for (const stick of sticks) stick.runUntil(this.timeUs);
    }
  }
}
