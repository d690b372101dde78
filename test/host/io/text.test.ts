import fc from 'fast-check';
import { expect, test } from 'vitest';
import { figure, margin, whole } from '../../../host/io/text/format.js';

test('numbers read as Intl would write them', () => {
  const intl = (value: number, options = {}) => value.toLocaleString('en-US', options);
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 999_999 }), fc.integer({ min: -9, max: 3 }), (digits, exponent) => {
      // Off any half-way point, where the two may round differently.
      const value = (digits + 0.123) * 10 ** exponent;
      expect(whole(value)).toBe(intl(Math.round(value)));
      expect(figure(value)).toBe(
        value >= 999.5 ? whole(value) : intl(value, { minimumSignificantDigits: 3, maximumSignificantDigits: 3 }),
      );
      expect(margin([0, 2 * value])).toBe(` ± ${intl(value, { maximumSignificantDigits: 2 })}`);
    }),
  );
});
