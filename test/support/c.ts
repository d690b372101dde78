import { join } from 'node:path';
import { cFirmware } from '../../host/verify/testing/index.js';
import { folderWith, ROOT } from './cli.js';

export const Q_CSMA_C = join(ROOT, 'firmware/c/q-csma.c');
export const HEADERS = ['minislot', 'assert', 'stdio', 'stdlib', 'string']
  .map((name) => `#include <${name}.h>\n`)
  .join('');

export function compiled(source: string, options = {}, name = 'mac.c') {
  return cFirmware(join(folderWith({ [name]: HEADERS + source }), name), options);
}
