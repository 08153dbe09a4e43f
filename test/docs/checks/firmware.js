export default [
  [
    /^sudo apt-get install /,
    async (t, it) => {
      const found = new Set((await it.run()).match(/(?<=^Package: ).*/gm));
      t.strictSame([...found].sort(), it.text.split(' ').slice(3).sort(), 'Debian has them');
    },
  ],
  [
    /^npm run firmware$/,
    async (t, it) => {
      const output = await it.run();
      t.match(it.said, /coprocessor\/build\/holoseat\.elf and holoseat\.hex/);
      t.ok(it.has('coprocessor/build/holoseat.elf'), 'makes the program');
      t.match(
        it.read('coprocessor/build/holoseat.hex'),
        /^:10000000[^]*:00000001FF\s*$/,
        'and a whole image from address 0',
      );
      t.match(output, /\d+ of 28672 bytes of flash/, 'and prints its size');
    },
  ],
  [
    /^make -C test\/firmware\/host .*fuzz/,
    async (t, it) => t.resolves(it.launch().prints(/INITED[^]*NEW/), 'the fuzzer runs, and is stopped early here'),
  ],
];
