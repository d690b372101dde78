import { Atmega, NOMINAL_HZ } from './atmega.js';
import { Cc1101, CLOCK_EDGE_US, Strobe } from './cc1101.js';
import { Gdo } from './cc1101-registers.js';
import { Cc1101Spi } from './cc1101-spi.js';

const [CSN, MISO, GDO2, GDO0] = [2, 4, 2, 3];
const [EIMSK, INT1] = [0x3d, 0x02];
/** How long Optiboot listens after the reset that opening the port causes. After a watchdog reset it does not. */
export const BOOTLOADER_US = 1_000_000;

/** A nanoCUL: the microcontroller, with its own clock error, wired to the radio chip. */
export class Stick {
  readonly chip = new Cc1101();
  /** Take one out to emulate a broken wire. */
  readonly wires = new Set<'spi' | 'gdo0' | 'gdo2'>(['spi', 'gdo0', 'gdo2']);
  /** The chip ignores all strobes but a reset. */
  isChipStuck = false;
  onByte = (_byte: number): void => {};
  mcu!: Atmega;
  private readonly spi = new Cc1101Spi(this.chip);
  private readonly cyclesPerUs: number;
  private startUs = 0;
  private incoming: number[] = [];

  constructor(
    public flash: Uint16Array,
    ppm: number,
  ) {
    this.cyclesPerUs = (NOMINAL_HZ / 1e6) * (1 + ppm / 1e6);
    this.chip.onPins = (): void => this.drivePins();
    this.reset(Number.POSITIVE_INFINITY);
  }

  get nowUs(): number {
    return this.startUs + this.mcu.cpu.cycles / this.cyclesPerUs;
  }

  /** The earliest time at which it may do anything by itself. */
  get wakesAtUs(): number {
    return Math.min(this.nextChangeUs, this.startUs + this.mcu.wakesAt / this.cyclesPerUs);
  }

  /** The program starts again at `startUs`, and is deaf until then. The radio chip is not reset. */
  reset(startUs: number): void {
    const mcu = new Atmega(this.flash);
    [this.mcu, this.startUs, this.incoming] = [mcu, startUs, []];
    this.spi.deselect();
    mcu.usart.onByteTransmit = (byte: number): void => this.onByte(byte);
    mcu.usart.onRxComplete = (): void => this.feedUart();
    mcu.spi.onTransfer = (byte: number): number => this.transfer(byte);
    mcu.portB.addListener((now, before) => {
      if (now & ~before & (1 << CSN)) this.spi.deselect();
      if ((now ^ before) & (1 << CSN)) mcu.portB.setPin(MISO, !this.wires.has('spi'));
    });
    this.drivePins();
  }

  receive(bytes: Uint8Array, baud: number): void {
    const { usart } = this.mcu;
    if (!usart.rxEnable || usart.baudRate !== baud) return;
    this.incoming.push(...bytes);
    this.feedUart();
  }

  runUntil(endUs: number): void {
    for (let timeUs = Number.NEGATIVE_INFINITY; timeUs < endUs; ) {
      const stop = (): number => Math.min(endUs, this.nextChangeUs);
      this.mcu.run(this.cycleAt(stop()));
      if (this.mcu.hasWatchdogFired) this.reset(this.nowUs);
      timeUs = Math.min(stop(), this.mcu.cpu.cycles >= this.cycleAt(stop()) ? Number.POSITIVE_INFINITY : this.nowUs);
      this.chip.advanceTo(timeUs);
      if (this.meetsClock) this.drivePins();
    }
  }

  /** The clock on GDO0 is played only while it can interrupt, since its edges are many. */
  private get meetsClock(): boolean {
    return this.chip.registers.IOCFG0 === Gdo.CLOCK && (this.mcu.cpu.data[EIMSK] & INT1) !== 0;
  }

  private get nextChangeUs(): number {
    const { schedule, nowUs } = this.chip;
    if (!this.meetsClock) return schedule.nextUs;
    return Math.min(schedule.nextUs, (Math.floor(nowUs / CLOCK_EDGE_US + 1e-6) + 1) * CLOCK_EDGE_US);
  }

  private cycleAt(timeUs: number): number {
    return Math.ceil((timeUs - this.startUs) * this.cyclesPerUs);
  }

  private feedUart(): void {
    const { usart } = this.mcu;
    if (this.incoming.length > 0 && !usart.rxBusy) usart.writeByte(this.incoming.shift() ?? 0);
  }

  private transfer(byte: number): number {
    const { chip, mcu } = this;
    if (!this.wires.has('spi') || mcu.portB.pinState(CSN) !== 0) return 0xff;
    if (byte === Strobe.SRES) this.isChipStuck = false;
    if (this.isChipStuck) return 0;
    // A byte takes effect with its last bit.
    chip.advanceTo(this.nowUs + mcu.spi.transferCycles / this.cyclesPerUs);
    const answer = this.spi.transfer(byte);
    this.drivePins();
    mcu.stopAt = Math.min(mcu.stopAt, this.cycleAt(chip.schedule.nextUs));
    return answer;
  }

  private drivePins(): void {
    this.mcu.portD.setPin(GDO0, this.wires.has('gdo0') && this.chip.gdo('IOCFG0'));
    this.mcu.portD.setPin(GDO2, this.wires.has('gdo2') && this.chip.gdo('IOCFG2'));
  }
}
