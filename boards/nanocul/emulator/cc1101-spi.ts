import { type Cc1101, FIFO_BYTES, State } from './cc1101.js';
import { REGISTER_NAMES, UnmodelledError } from './cc1101-registers.js';

const READ = 0x80;
const BURST = 0x40;
const [FIRST_STROBE, PATABLE, FIFO] = [0x30, 0x3e, 0x3f];
const NOISE_DBM = -100;

/** The STATE field of the status byte. */
const STATUS_OF: Readonly<Record<number, number>> = {
  [State.IDLE]: 0,
  [State.RX]: 1,
  [State.TX]: 2,
  [State.SETTLING]: 5,
  [State.RXFIFO_OVERFLOW]: 6,
};

const STATUS_REGISTERS: Readonly<Record<number, (chip: Cc1101) => number>> = {
  48: function PARTNUM(): number {
    return 0x00;
  },
  49: function VERSION(): number {
    return 0x14;
  },
  51: function LQI(chip): number {
    return chip.isCrcOk ? 0x80 : 0;
  },
  52: function RSSI(chip): number {
    return (2 * ((chip.sensesCarrier || chip.isRssiHeld ? chip.levelDbm : NOISE_DBM) + 74)) & 0xff;
  },
  53: function MARCSTATE(chip): number {
    return chip.state;
  },
  58: function TXBYTES(chip): number {
    return chip.txFifo.length;
  },
  59: function RXBYTES(chip): number {
    return chip.rxFifo.length | (chip.state === State.RXFIFO_OVERFLOW ? 0x80 : 0);
  },
};

/** The chip as its SPI pins show it. */
export class Cc1101Spi {
  private header: number | undefined;
  private address = 0;
  private readonly patable = [0xc6, 0, 0, 0, 0, 0, 0, 0];
  private patableIndex = 0;

  constructor(private readonly chip: Cc1101) {}

  deselect(): void {
    this.header = undefined;
    this.patableIndex = 0;
  }

  transfer(byte: number): number {
    const { chip, header } = this;
    const isRead = ((header ?? byte) & READ) !== 0;
    const status =
      (STATUS_OF[chip.state] << 4) | Math.min(15, isRead ? chip.rxFifo.length : FIFO_BYTES - chip.txFifo.length);
    if (header === undefined) {
      this.address = byte & 0x3f;
      if (this.address >= FIRST_STROBE && this.address < PATABLE && !(byte & BURST)) chip.strobe(this.address);
      else this.header = byte;
      return status;
    }
    const answer = isRead ? this.read() : this.write(byte);
    if (!(header & BURST) || (this.address >= FIRST_STROBE && this.address < PATABLE)) this.header = undefined;
    else if (this.address < PATABLE) this.address++;
    return answer ?? status;
  }

  private read(): number {
    const { chip, address } = this;
    if (address < REGISTER_NAMES.length) return chip.registers[REGISTER_NAMES[address]];
    if (address === PATABLE) return this.patable[this.patableIndex++ % 8];
    if (address in STATUS_REGISTERS) return STATUS_REGISTERS[address](chip);
    if (address !== FIFO) throw new UnmodelledError(`reading 0x${address.toString(16)}`);
    const byte = chip.rxFifo.shift();
    if (byte === undefined) throw new UnmodelledError('reading an empty RX FIFO');
    return byte;
  }

  private write(byte: number): undefined {
    const { chip, address } = this;
    const name = REGISTER_NAMES.at(address);
    if (name && chip.state !== State.IDLE && !name.startsWith('IOCFG'))
      throw new UnmodelledError(`writing ${name} outside IDLE`);
    if (name) chip.registers[name] = byte;
    else if (address === PATABLE) this.patable[this.patableIndex++ % 8] = byte;
    else if (address !== FIFO) throw new UnmodelledError(`writing 0x${address.toString(16)}`);
    else if (chip.txFifo.push(byte) > FIFO_BYTES) throw new UnmodelledError('overfilling the TX FIFO');
  }
}
