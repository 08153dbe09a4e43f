// Rides short rides as fast as the disk allows, until it is killed. It prints each one that has finished.
import { readFileSync, writeSync } from 'node:fs';
import { Archive } from '#gateway/features/ride/archive.js';
import { Calendar } from '#gateway/features/ride/calendar.js';
import { History } from '#gateway/features/ride/history.js';

async function ride(folder) {
  let [nowMs, onDue] = [0];
  globalThis.setTimeout = (callback) => ((onDue = callback), { unref() {} });
  const calendar = new Calendar({ hasTrueClock: true });
  const history = new History(
    new Archive(folder),
    calendar,
    () => {},
    () => nowMs,
  );
  await history.list(1);
  writeSync(1, 'ready\n');
  for (;;) {
    history.record(60);
    for (let saves = 0; saves < 3; saves++) {
      nowMs += 60_000;
      onDue();
      await history.dateRides();
    }
    await history.endRide();
    const [{ id }] = (await history.list(1)).rides;
    const text = readFileSync(`${folder}/${Math.floor(parseInt(id, 10) / 100)}/${id}.ride`, 'utf8');
    writeSync(1, `${JSON.stringify([id, text])}\n`);
  }
}

void ride(process.argv[2]);
