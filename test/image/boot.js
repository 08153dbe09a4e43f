// Boots the image and runs each line typed here as root in the guest.
import { createInterface } from 'node:readline';
import { OUTPUT, startMachine } from './machine.js';

const machine = await startMachine();
console.log(`The page will be at http://127.0.0.1:${machine.httpPort}, and the console is in ${OUTPUT}/console.log.`);
console.log('Once it has booted, type commands for the guest. Ctrl-D ends it.');
for await (const line of createInterface({ input: process.stdin })) {
  console.log(await machine.run(line).catch((error) => error.message));
}
await machine.stop();
