import avr from 'avr8js';

const [SEI, SLEEP] = [0x9478, 0x9588];
const [SMCR, SLEEP_ENABLE, OCR1A, TCCR1B, PRESCALE_BY_8] = [0x53, 0x01, 0x88, 0x81, 0x02];
const [RXC, RXCIE] = [0x80, 0x80];
const TICK_CYCLES = 8;
export const NOMINAL_HZ = 16e6;
const RAM_BYTES = 2048;
const FLASH_BYTES = 32_768;

/** avr8js has no way to sleep, so two private fields are read. That is why its version is pinned. */
interface Privates {
  readonly nextClockEvent: { readonly cycles: number } | null;
  readonly RXC: Parameters<avr.CPU['setInterruptFlag']>[0];
}

export function flashOf(intelHex: string): Uint16Array {
  const flash = new Uint8Array(FLASH_BYTES).fill(0xff);
  for (const [, length, address, data] of intelHex.matchAll(/^:(..)(....)00(\w+)/gm)) {
    flash.set(Buffer.from(data, 'hex').subarray(0, Number.parseInt(length, 16)), Number.parseInt(address, 16));
  }
  return new Uint16Array(flash.buffer);
}

/** An ATmega328P from one reset to the next. */
export class Atmega {
  readonly cpu: avr.CPU;
  readonly portB: avr.AVRIOPort;
  readonly portD: avr.AVRIOPort;
  readonly usart: avr.AVRUSART;
  readonly spi: avr.AVRSPI;
  hasWatchdogFired = false;
  /** A peripheral's hook may lower this while `run` is under way. */
  stopAt = 0;
  private readonly timer: avr.AVRTimer;
  private isAsleep = false;

  constructor(flash: Uint16Array) {
    const cpu = new avr.CPU(flash, RAM_BYTES);
    this.cpu = cpu;
    this.portB = new avr.AVRIOPort(cpu, avr.portBConfig);
    this.portD = new avr.AVRIOPort(cpu, avr.portDConfig);
    this.usart = new avr.AVRUSART(cpu, avr.usart0Config, NOMINAL_HZ);
    this.spi = new avr.AVRSPI(cpu, avr.spiConfig, NOMINAL_HZ);
    this.timer = new avr.AVRTimer(cpu, avr.timer1Config);
    new avr.AVRWatchdog(cpu, avr.watchdogConfig, new avr.AVRClock(cpu, NOMINAL_HZ, avr.clockConfig));
    cpu.reset = (): void => {
      this.hasWatchdogFired = true;
      this.stopAt = 0;
    };
    this.keepReceivedByte();
  }

  /** The first cycle at which it may do anything by itself. */
  get wakesAt(): number {
    if (!this.isAsleep || this.cpu.nextInterrupt >= 0) return this.cpu.cycles;
    return Math.min(
      this.timerDueAt(),
      (this.cpu as unknown as Privates).nextClockEvent?.cycles ?? Number.POSITIVE_INFINITY,
    );
  }

  run(stopAt: number): void {
    const { cpu } = this;
    this.stopAt = stopAt;
    while (cpu.cycles < this.stopAt) {
      if (this.isAsleep) {
        this.doze();
        continue;
      }
      const opcode = cpu.progMem[cpu.pc];
      avr.avrInstruction(cpu);
      if (opcode === SLEEP && cpu.data[SMCR] & SLEEP_ENABLE) this.fallAsleep();
      // The instruction after SEI runs before any interrupt, which avr8js leaves out.
      else if (opcode !== SEI) cpu.tick();
    }
  }

  /** Timer1 would ask to be ticked every 8 cycles. It catches up when it is next counted. */
  private fallAsleep(): void {
    if (this.cpu.data[TCCR1B] !== PRESCALE_BY_8)
      throw new Error('the emulator sleeps only with Timer1 free-running at 2 MHz');
    this.cpu.clearClockEvent(this.timer.count);
    this.timer.count(false);
    this.isAsleep = true;
  }

  private doze(): void {
    const { cpu } = this;
    cpu.cycles = Math.max(cpu.cycles, Math.min(this.stopAt, this.wakesAt));
    this.timer.count(false);
    const { pc } = cpu;
    cpu.tick();
    if (cpu.pc === pc) return;
    this.isAsleep = false;
    // Waking from idle takes four cycles.
    cpu.cycles += 4;
    cpu.addClockEvent(this.timer.count, 1);
  }

  private timerDueAt(): number {
    const count = this.timer.debugTCNT;
    const toCompare = ((this.cpu.dataView.getUint16(OCR1A, true) - count - 1) & 0xffff) + 1;
    return this.cpu.cycles + Math.max(1, TICK_CYCLES * (Math.min(toCompare, 0x10000 - count) - 1));
  }

  /** avr8js drops a byte that waits in UDR whenever UCSRB is written, which the chip does not. */
  private keepReceivedByte(): void {
    const { cpu } = this;
    const { UCSRA, UCSRB } = avr.usart0Config;
    const write = cpu.writeHooks[UCSRB];
    cpu.writeHooks[UCSRB] = (value, ...rest): boolean => {
      const isWaiting = cpu.data[UCSRA] & RXC && value & RXCIE;
      write(value, ...rest);
      if (isWaiting) cpu.setInterruptFlag((this.usart as unknown as Privates).RXC);
      return true;
    };
  }
}
