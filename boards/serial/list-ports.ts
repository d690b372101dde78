import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { nativeBinding } from './port.js';

export interface PortInfo {
  readonly port: string;
  /** `vendor:product` in hexadecimal. */
  readonly usbId: string | null;
  readonly description: string | null;
}

function usbDeviceAbove(folder: string): string | undefined {
  if (existsSync(join(folder, 'idVendor'))) return folder;
  return dirname(folder) === folder ? undefined : usbDeviceAbove(dirname(folder));
}

/** Linux says it all in sysfs, so no `udevadm` is needed. */
export function listLinuxPorts(ttyClass: string = '/sys/class/tty'): PortInfo[] {
  const read = (folder: string, name: string): string =>
    existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8').trim() : '';
  return (existsSync(ttyClass) ? readdirSync(ttyClass) : []).flatMap((name): PortInfo[] => {
    const tty = join(ttyClass, name);
    // Consoles have no device, and a UART of type 0 is a placeholder with no chip behind it.
    if (!existsSync(join(tty, 'device')) || read(tty, 'type') === '0') return [];
    const usb = usbDeviceAbove(realpathSync(join(tty, 'device')));
    if (!usb) return [{ port: `/dev/${name}`, usbId: null, description: null }];
    const description = `${read(usb, 'manufacturer')} ${read(usb, 'product')}`.trim() || null;
    return [{ port: `/dev/${name}`, usbId: `${read(usb, 'idVendor')}:${read(usb, 'idProduct')}`, description }];
  });
}

export async function listPorts(): Promise<PortInfo[]> {
  if (process.platform === 'linux') return listLinuxPorts();
  return (await (await nativeBinding()).list()).map(({ path, vendorId, productId, manufacturer }) => ({
    port: path,
    usbId: vendorId && productId ? `${vendorId}:${productId}`.toLowerCase() : null,
    description: manufacturer ?? null,
  }));
}
