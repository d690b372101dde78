import type { PortInfo } from '../../../boards/serial/list-ports.js';

/** A USB id names the chip or its serial bridge, and says nothing of the firmware. `probe` does. */
const KNOWN: Readonly<Record<string, readonly [name: string, kind?: string, settings?: string]>> = {
  '1915:cafe': ['nRF52840 with OpenThread', 'rcp'],
  '1915:0000': ['nRF52840 with the nRF Connect SDK co-processor', 'rcp'],
  '1915:521f': ['nRF52840 dongle in its bootloader: flash an RCP image'],
  '10c4:ea60': ['CP210x bridge, as on Silicon Labs and TI dongles', 'rcp'],
  '1a86:55d4': ['CH9102 bridge, as on the Sonoff ZBDongle-E', 'rcp'],
  '303a:1001': ['Espressif USB serial, as on the ESP32-C6 and H2', 'rcp'],
  '0403:6001': ['FT232R bridge, as on a nanoCUL', 'nanocul'],
  '1a86:7523': ['CH340 bridge, as on Arduino Nano clones', 'nanocul'],
  '0451:bef3': ['TI XDS110, as on LaunchPads', 'rcp', ',baud=115200'],
};

export interface ListedPort extends PortInfo {
  readonly known: string | null;
  /** What to try with `--board` or `probe`. */
  readonly spec: string | null;
}

export function recognize(info: PortInfo): ListedPort {
  const [known = null, kind, settings = ''] = KNOWN[info.usbId ?? ''] ?? [];
  return { ...info, known, spec: kind ? `${kind}:${info.port}${settings}` : null };
}
