/**
 * Enough of an ATmega32u4's AVR109 bootloader for avrdude to write and verify the flash.
 * @returns the flash, which fills as `input` is answered on `output`
 */
export function serveBootloader(input, output) {
  const flash = Buffer.alloc(0x8000, 0xff);
  const FIXED = {
    S: 'CATERIN',
    V: '10',
    v: '?',
    p: 'S',
    a: 'Y',
    b: 'Y\0\x80',
    t: '\x44\0',
    s: '\x87\x95\x1e',
    '\x1b': '',
  };
  const OPERAND_BYTES = { T: 1, A: 2, B: 3, g: 3 };
  let address = 0;
  let pending = Buffer.alloc(0);

  input.on('data', (bytes) => {
    pending = Buffer.concat([pending, bytes]);
    while (pending.length > 0) {
      const command = String.fromCharCode(pending[0]);
      const head = 1 + (OPERAND_BYTES[command] ?? 0);
      if (pending.length < head) return;
      const number = head > 2 ? pending.readUInt16BE(1) : 0;
      const length = head + (command === 'B' ? number : 0);
      if (pending.length < length) return;

      let answer = Buffer.from(FIXED[command] ?? '\r', 'latin1');
      if (command === 'A') address = number * 2;
      if (command === 'B') address += pending.copy(flash, address, head, length);
      if (command === 'g') answer = flash.subarray(address, (address += number));
      output.write(answer);
      pending = pending.subarray(length);
    }
  });
  return flash;
}
