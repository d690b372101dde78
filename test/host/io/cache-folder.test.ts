import { expect, test, vi } from 'vitest';
import { cachePath } from '../../../host/io/cache-folder.js';

test('the cache lies in the working folder only if MINISLOT_CACHE says so', () => {
  const pathWith = (own: string, shared: string, home: string): string | undefined => {
    vi.stubEnv('MINISLOT_CACHE', own).stubEnv('XDG_CACHE_HOME', shared).stubEnv('HOME', home);
    return cachePath('a');
  };
  expect(pathWith('', '', '')).toBeUndefined();
  expect(pathWith('', 'here', '/home/u')).toBe('/home/u/.cache/minislot/a');
  expect(pathWith('', '/cache', '')).toBe('/cache/minislot/a');
  expect(pathWith('here', '/cache', '')).toBe('here/a');
});
