import { isPinName, sysfsNumber } from '#gateway/sources/gpio/pins.js';
import t from '../../support/tap.js';

const chipsAt = (base) => [
  { label: 'axp20x-gpio', base: base + 224, lines: 3 },
  { label: '1c20800.pinctrl', base, lines: 224 },
];

for (const base of [0, 512]) {
  t.equal(sysfsNumber('PG13', chipsAt(base)), base + 205, `PG13 with the chip at ${base}`);
  t.equal(sysfsNumber('pe0', chipsAt(base)), base + 128);
  t.equal(sysfsNumber('1c20800.pinctrl:17', chipsAt(base)), base + 17);
  t.equal(sysfsNumber('axp20x-gpio:2', chipsAt(base)), base + 226);
  t.equal(sysfsNumber('17', chipsAt(base)), 17);
}
t.throws(() => sysfsNumber('PH0', chipsAt(0)), /1c20800.pinctrl has only 224 lines/);
t.throws(() => sysfsNumber('gpio0:1', chipsAt(0)), /no GPIO chip "gpio0" \(found: axp20x-gpio, 1c20800.pinctrl\)/);
t.throws(() => sysfsNumber('PG13', [{ label: 'pinctrl-bcm2711', base: 512, lines: 58 }]), /use chip-label:offset/);
t.strictSame(['PG32', 'G13', '-1', '', 'chip:'].filter(isPinName), []);
