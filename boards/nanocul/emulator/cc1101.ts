import { bandOf, SYNC_LAG_US } from '../tuning.js';
import { Gdo, type Modem, modemOf, type Registers, registersAfterReset, UnmodelledError } from './cc1101-registers.js';
import { Schedule } from './schedule.js';

/** One packet on the air. It is announced when its sender is told to send, which is at least `RX_TO_TX_US` ahead. */
export interface Burst {
  readonly modem: Modem;
  readonly startUs: number;
  readonly syncEndUs: number;
  readonly endUs: number;
  /** Its length byte comes first. */
  readonly bytes: readonly number[];
}

/** Values of MARCSTATE. `SETTLING` stands for all the states on the way to another. */
export const State = { IDLE: 1, SETTLING: 8, RX: 13, RXFIFO_OVERFLOW: 17, TX: 19 } as const;
export const Strobe = {
  SRES: 0x30,
  SCAL: 0x33,
  SRX: 0x34,
  STX: 0x35,
  SIDLE: 0x36,
  SFRX: 0x3a,
  SFTX: 0x3b,
  SNOP: 0x3d,
} as const;

// Table 34 of SWRS061.
export const RX_TO_TX_US = 30;
const TX_TO_RX_US = 31;
const IDLE_TO_RADIO_US = 75;
const CALIBRATION_US = 724;
// The data sheet gives no single figure for these two.
const RSSI_VALID_US = 200;
const CARRIER_DELAY_US = 20;

export const FIFO_BYTES = 64;
/** After a reset GDO0 carries the crystal's 26 MHz over 192. */
export const CLOCK_EDGE_US = 96 / 26;
const NEAR_MHZ = 0.05;

/** The radio of a CC1101 in packet mode: its states with their timing, its FIFOs, and what it hears. */
export class Cc1101 {
  readonly schedule = new Schedule();
  registers: Registers = registersAfterReset();
  state: number = State.IDLE;
  rxFifo: number[] = [];
  txFifo: number[] = [];
  isCrcOk = false;
  /** RSSI keeps a packet's level until the chip next enters RX. */
  isRssiHeld = false;
  nowUs = 0;
  /** Every signal that it hears at all is this strong, and none captures another. */
  levelDbm = -60;
  /** How far its crystal puts it off frequency. */
  offsetMhz = 0;
  /** So many of its next calibrations do not lock. */
  failingCalibrations = 0;
  /** From a packet's sync word to its end. */
  packet: Burst | undefined;
  onPins = (): void => {};
  onBurst = (_burst: Burst): void => {};
  /** Nothing while its synthesizer is not locked: it then neither hears nor is heard. */
  private modem: Modem | undefined;
  private hasBrownedOut = false;
  /** FSCAL1 as each calibration left it, by frequency. A driver may keep these, and write them back. */
  private readonly calibrations = new Map<number, number>();
  private rxSinceUs = 0;
  private heard: Burst[] = [];
  private cancelTransition = (): void => {};

  advanceTo(timeUs: number): void {
    while (this.schedule.nextUs <= timeUs) {
      this.nowUs = Math.max(this.nowUs, this.schedule.nextUs);
      this.schedule.callNext();
      this.onPins();
    }
    this.nowUs = Math.max(this.nowUs, timeUs);
  }

  /** A dip in its supply resets it alone. It stays idle until the driver resets it too. */
  brownOut(): void {
    this.reset();
    this.hasBrownedOut = true;
  }

  get sensesCarrier(): boolean {
    const { modem, nowUs } = this;
    if (
      !modem ||
      this.state !== State.RX ||
      nowUs < this.rxSinceUs + RSSI_VALID_US ||
      this.levelDbm < modem.carrierSenseDbm
    )
      return false;
    const isOn = ({ startUs, endUs }: Burst): boolean =>
      nowUs >= startUs + CARRIER_DELAY_US && nowUs < endUs + CARRIER_DELAY_US;
    return this.heard.some((burst) => isOn(burst) && this.isTunedTo(burst));
  }

  gdo(register: 'IOCFG0' | 'IOCFG2'): boolean {
    const signal = this.registers[register] & ~Gdo.INVERT;
    if (signal === Gdo.CLOCK) return Math.floor(this.nowUs / CLOCK_EDGE_US + 1e-6) % 2 === 1;
    const isHigh =
      (signal === Gdo.PACKET && this.packet !== undefined) || (signal === Gdo.CARRIER_SENSE && this.sensesCarrier);
    return isHigh !== ((this.registers[register] & Gdo.INVERT) !== 0);
  }

  hear(burst: Burst): void {
    const oldest = Math.min(
      this.nowUs,
      ...this.heard.filter(({ endUs }) => endUs >= this.nowUs).map(({ startUs }) => startUs),
    );
    this.heard = [...this.heard.filter(({ endUs }) => endUs + CARRIER_DELAY_US >= oldest), burst];
    for (const edgeUs of [burst.startUs, burst.endUs]) this.schedule.at(edgeUs + CARRIER_DELAY_US, () => {});
    this.schedule.at(burst.syncEndUs + SYNC_LAG_US, () => this.lockOn(burst));
    this.schedule.at(burst.endUs + SYNC_LAG_US, () => this.packet === burst && this.endReception(burst));
  }

  strobe(strobe: number): void {
    const { state } = this;
    if (strobe === Strobe.SRES || strobe === Strobe.SIDLE) {
      // A reset can come at any time. Those who listen then get the whole packet.
      if (state === State.TX && strobe === Strobe.SIDLE)
        throw new UnmodelledError('a packet that is cut off while it is sent');
      if (strobe === Strobe.SRES) this.reset();
      else this.enter(State.IDLE);
    } else if (this.hasBrownedOut) {
      return;
    } else if (strobe === Strobe.SFRX || strobe === Strobe.SFTX) {
      const isAllowed = state === State.IDLE || (state === State.RXFIFO_OVERFLOW && strobe === Strobe.SFRX);
      if (!isAllowed) throw new UnmodelledError(`flushing a FIFO in MARCSTATE ${state}, which the data sheet forbids`);
      this[strobe === Strobe.SFRX ? 'rxFifo' : 'txFifo'] = [];
      this.enter(State.IDLE);
    } else if (strobe === Strobe.SCAL) {
      if (state === State.IDLE) this.enterAfter(this.calibrate(), State.IDLE);
    } else if (strobe === Strobe.SRX) {
      if (state === State.IDLE) this.enterAfter(this.wakeUp(), State.RX);
      else if (state === State.TX) throw new UnmodelledError('SRX during a packet that is being sent');
    } else if (strobe === Strobe.STX) {
      const isHeldBack = (this.registers.MCSM1 & 0x30) !== 0 && (this.sensesCarrier || this.packet !== undefined);
      if (state === State.IDLE) this.transmit(this.wakeUp());
      else if (state === State.RX && !isHeldBack) this.transmit(RX_TO_TX_US);
    } else if (strobe !== Strobe.SNOP) {
      throw new UnmodelledError(`the strobe 0x${strobe.toString(16)}`);
    }
  }

  private reset(): void {
    this.enter(State.IDLE);
    [this.registers, this.rxFifo, this.txFifo] = [registersAfterReset(), [], []];
    this.calibrations.clear();
    this.hasBrownedOut = false;
  }

  private calibrate(): number {
    const { mhz } = modemOf(this.registers);
    this.registers.FSCAL1 =
      bandOf(Math.round(mhz)) && this.failingCalibrations-- <= 0 ? Math.round(2 * mhz) % 0x3f : 0x3f;
    this.calibrations.set(mhz, this.registers.FSCAL1);
    return CALIBRATION_US;
  }

  private wakeUp(): number {
    const modem = modemOf(this.registers);
    const calibrationUs = this.registers.MCSM0 & 0x10 ? this.calibrate() : 0;
    if (this.calibrations.get(modem.mhz) !== this.registers.FSCAL1)
      throw new UnmodelledError('a synthesizer that is not calibrated for its frequency');
    this.modem = this.registers.FSCAL1 === 0x3f ? undefined : { ...modem, mhz: modem.mhz + this.offsetMhz };
    return IDLE_TO_RADIO_US + calibrationUs;
  }

  private enter(state: number): void {
    this.cancelTransition();
    this.state = state;
    this.packet = undefined;
    if (state !== State.RX) return;
    this.isRssiHeld = false;
    this.rxSinceUs = this.nowUs;
    this.schedule.at(this.nowUs + RSSI_VALID_US, () => {});
  }

  private enterAfter(delayUs: number, state: number): void {
    this.enter(State.SETTLING);
    this.cancelTransition = this.schedule.at(this.nowUs + delayUs, () => this.enter(state));
  }

  private transmit(delayUs: number): void {
    const { modem = modemOf(this.registers), txFifo } = this;
    if (!(txFifo.length > txFifo[0])) throw new UnmodelledError('sending before the whole packet is in the FIFO');
    const bytes = txFifo.splice(0, txFifo[0] + 1);
    const startUs = this.nowUs + delayUs;
    const syncEndUs = startUs + (modem.preambleBytes + modem.syncBytes) * modem.byteUs;
    const burst = { modem, startUs, syncEndUs, endUs: syncEndUs + (bytes.length + 2) * modem.byteUs, bytes };
    this.enter(State.TX);
    this.schedule.at(syncEndUs, () => {
      if (this.state === State.TX) this.packet = burst;
    });
    this.cancelTransition = this.schedule.at(burst.endUs, () =>
      this.registers.MCSM1 & 0x03 ? this.enterAfter(TX_TO_RX_US, State.RX) : this.enter(State.IDLE),
    );
    if (this.modem) this.onBurst(burst);
  }

  private isTunedTo({ modem }: Burst): boolean {
    return Math.abs(modem.mhz - (this.modem?.mhz ?? 0)) < NEAR_MHZ;
  }

  private isOverlapped(burst: Burst): boolean {
    const overlaps = (other: Burst): boolean =>
      other.startUs < this.nowUs - SYNC_LAG_US && other.endUs > burst.startUs && this.isTunedTo(other);
    return this.heard.some((other) => other !== burst && overlaps(other));
  }

  /**
   * The receiver needs the last byte of the preamble, and an undisturbed sync word. The data sheet forbids a PKTLEN
   * of 0, but a widely used driver sets it for no limit.
   */
  private lockOn(burst: Burst): void {
    const { modem, startUs, bytes } = burst;
    const isInTime = this.state === State.RX && this.rxSinceUs <= startUs + (modem.preambleBytes - 1) * modem.byteUs;
    const fits =
      this.isTunedTo(burst) && modem.format === this.modem?.format && bytes[0] <= (this.registers.PKTLEN || 256);
    if (isInTime && fits && !this.packet && !this.isOverlapped(burst)) this.packet = burst;
  }

  private endReception(burst: Burst): void {
    this.isCrcOk = !this.isOverlapped(burst);
    const status = this.registers.PKTCTRL1 & 0x04 ? [2 * (this.levelDbm + 74), this.isCrcOk ? 0x80 : 0] : [];
    this.rxFifo.push(
      ...burst.bytes.map((byte, index) => (this.isCrcOk || index === 0 ? byte : byte ^ 0x55)),
      ...status,
    );
    this.packet = undefined;
    if (this.rxFifo.splice(FIFO_BYTES).length > 0) this.enter(State.RXFIFO_OVERFLOW);
    else if (!(this.registers.MCSM1 & 0x0c)) this.enter(State.IDLE);
    this.isRssiHeld = this.state !== State.RX;
  }
}
