// A long ride through the real firmware, with faults drawn from SEED. MINUTES sets its length.
import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { startUnit } from '../end-to-end/unit.js';
import { KEY } from '../rig/pc.js';
import { monotonicMs } from '../rig/program.js';
import { keys } from '../support/clients.js';
import { steppableClock } from '../support/clock.js';
import { tempFolder } from '../support/folder.js';
import { startGateway } from '../support/gateway.js';
import { seeded } from '../support/random.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';
import { faultsOf, lastingDescriptorsOf, leakOf } from './faults.js';
import { collectedMemoryOf, rssMiBOf } from './memory.js';

const MINUTES = Number(process.env.MINUTES ?? 20);
const RELEASE_LIMIT_MS = 500;
/**
 * From a quarter of the run on, and from five eighths on, when one network thread lives to the end. A new thread's heap
 * grows by about 2 MiB as it warms up, most of it in the first minutes, so only a long run can have the tighter limit.
 */
const GROWTH_LIMIT_MIB = { rssMiB: [8, 4], liveMiB: [4, MINUTES >= 60 ? 1 : 2] };
const RSS_LIMIT_MIB = 120;
const CRASH = 'network thread crashed';

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

const medianByEighth = (values) =>
  Array.from({ length: 8 }, (_, n) => median(values.slice((values.length * n) >> 3, (values.length * (n + 1)) >> 3)));

t.setTimeout(0);
t.test(`${MINUTES} minutes of riding under faults`, { timeout: 0 }, async (t) => {
  const { feather, gpio } = await startUnit(t);
  const dataDir = tempFolder();
  execFileSync(gpio.prefix[0], [...gpio.prefix.slice(1), 'mount', '-t', 'tmpfs', '-o', 'size=128m', 'tmpfs', dataDir]);
  const clock = steppableClock(Date.now());
  const preloads = ['../support/crashable.cjs', 'collectable.cjs'];
  const nodeArgs = preloads.flatMap((file) => ['--require', fileURLToPath(new URL(file, import.meta.url))]);
  const prefix = [...gpio.prefix, fileURLToPath(new URL('../../scripts/launch', import.meta.url)), '--tuned'];
  const env = { ...clock.env, HOLOSEAT_IDLE_NETWORK: '1' };
  const start = () => startGateway(t, ['--feather', feather.path], { prefix, dataDir, nodeArgs, env });
  const gateway = await start();
  const onDeath = (code, signal) => t.fail(`the gateway ended (${signal ?? code}): ${gateway.output.slice(-4000)}`);
  gateway.child.on('exit', onDeath);
  const endMs = monotonicMs() + MINUTES * 60_000;
  const repeat = async (step) => {
    while (monotonicMs() < endMs && t.passing()) await step();
  };

  /** What the PC saw held, from each moment on. */
  const seen = [];
  feather.on('report', (report) => report.keys && seen.push({ ms: report.monotonicMs, keys: report.keys }));
  feather.on('detached', (stamp) => seen.push({ ms: stamp.monotonicMs, keys: [] }));

  const legs = [];
  const rider = seeded('soak rider');
  async function ride() {
    const [rpm, startMs] = [rider.int(30, 120) * rider.pick([1, 1, -1]), monotonicMs()];
    await gpio.pedal(rpm);
    await sleep(rider.int(500, 6000));
    await gpio.pedal(0);
    const stopMs = monotonicMs();
    await sleep(rider.int(1000, 3000));
    legs.push({ key: rpm > 0 ? KEY.w : KEY.s, startMs, stopMs, endMs: monotonicMs() });
    gpio.edges.length = feather.pc.reports.length = 0;
  }

  const random = seeded('soak faults');
  const faults = faultsOf({ feather, gateway, clock, random, dataFolder: `/proc/${gpio.pid}/root${dataDir}` });
  const drawn = Object.fromEntries(Object.keys(faults).map((name) => [name, 0]));
  const story = [];
  const leaks = [];
  const descriptors = [];
  const collected = [];
  let undrawn = [];
  async function disturb() {
    // Each kind comes once in a round, so that even a short run meets them all. A crash frees what the network thread
    // has leaked, so in the second half one thread lives on.
    const mayCrash = monotonicMs() < endMs - MINUTES * 30_000;
    if (undrawn.length === 0) undrawn = Object.keys(faults).filter((name) => mayCrash || name !== CRASH);
    const [name] = undrawn.splice(random.int(0, undrawn.length - 1), 1);
    drawn[name]++;
    // Judged after each fault, since a crash of the network thread would close whatever had leaked.
    const leak = await leakOf(gateway, name, async () => {
      const fromMs = monotonicMs();
      await faults[name]();
      story.push({ name, fromMs, toMs: monotonicMs() });
      await sleep(random.int(500, 4000));
    });
    if (leak) leaks.push(leak);
    const eighthsDone = 8 - (endMs - monotonicMs()) / (MINUTES * 7500);
    if (eighthsDone < descriptors.length + 1) return;
    descriptors.push(await lastingDescriptorsOf(gateway));
    if (descriptors.length < 8) collected.push(await collectedMemoryOf(gateway));
  }

  // A save whose answer was lost may have happened or not; a refused one has not.
  const saves = { done: 0, refused: 0, unanswered: 0 };
  const possible = new Map();
  let generation = 0;
  async function save() {
    const name = `p${++generation % 10}`;
    const actions = [...String(generation)];
    const answer = await gateway.api('POST', `/api/profiles/${name}`, keys(name, actions)).catch(() => undefined);
    if (answer?.status === 200) possible.set(name, [generation]);
    else if (!answer) possible.get(name)?.push(generation);
    saves[answer ? (answer.status === 200 ? 'done' : 'refused') : 'unanswered']++;
    await sleep(500);
  }

  const rssMiB = [];
  async function weigh() {
    rssMiB.push(rssMiBOf(gateway));
    await sleep(2000);
  }

  await Promise.all([ride, disturb, save, weigh].map(repeat));
  collected.push(await collectedMemoryOf(gateway));
  t.comment(JSON.stringify({ legs: legs.length, drawn, saves }));
  t.strictSame(
    Object.keys(drawn).filter((name) => drawn[name] === 0),
    [],
    'every kind of fault was drawn',
  );
  t.strictSame(leaks, [], 'no fault left descriptors open');

  const during = (fromMs, toMs) => seen.filter(({ ms }) => ms > fromMs && ms < toMs);
  const releasesMs = legs.map(({ stopMs, endMs }) => {
    const lastDown = seen.findLastIndex(({ ms, keys }) => ms < endMs && keys.length > 0);
    return Math.round((seen[lastDown + 1]?.ms ?? Infinity) - stopMs);
  });
  const late = legs
    .filter((_, i) => releasesMs[i] > RELEASE_LIMIT_MS)
    .map((leg) => ({
      leg,
      seen: during(leg.startMs, leg.endMs + 1000),
      faults: story.filter(({ fromMs, toMs }) => toMs > leg.startMs && fromMs < leg.endMs),
    }));
  t.strictSame(late, [], `the slowest release took ${Math.max(...releasesMs)} ms`);
  const wrong = legs.filter((leg) =>
    during(leg.startMs, leg.endMs).some(({ keys }) => keys.some((key) => key !== leg.key)),
  );
  t.strictSame(wrong, [], 'no key but the right one was pressed');
  const pressed = legs.filter((leg) => during(leg.startMs, leg.stopMs).some(({ keys }) => keys.length > 0));
  t.ok(pressed.length > legs.length * 0.8, `${pressed.length} of ${legs.length} legs pressed their key`);

  const listed = (values) => `${values.map((mib) => mib.toFixed(1)).join(', ')} MiB`;
  const peakMiB = Math.max(...rssMiB);
  t.ok(peakMiB < RSS_LIMIT_MIB, `median RSS by eighth: ${listed(medianByEighth(rssMiB))}; peak ${listed([peakMiB])}`);
  for (const [name, limits] of Object.entries(GROWTH_LIMIT_MIB)) {
    const series = collected.map((memory) => memory[name]);
    const isFlat = [series[1], series[4]].every((from, i) => series.at(-1) - from < limits[i]);
    t.ok(isFlat, `${name} once collected, after each eighth: ${listed(series)}`);
  }
  t.ok(descriptors.at(-1) <= descriptors[0], `descriptors after each eighth: ${descriptors.join(', ')}`);

  await until(async () => (await gateway.get('/api/health').catch(() => ({}))).ok, 'health after the last fault');
  gateway.child.off('exit', onDeath);
  await gateway.stop('SIGKILL');
  const again = await start();
  t.strictSame((await again.get('/api/health')).storage.problems, []);
  // A ride is kept from a minute of movement on.
  if (MINUTES >= 5) t.ok((await again.get('/api/rides')).rides.length > 0, 'the ride is in the history');
  for (const [name, generations] of possible) {
    const stored = Number(
      (await again.get(`/api/profiles/${name}`)).configuration.forward.responses[0].actions.join(''),
    );
    t.ok(generations.includes(stored), `${name} holds its last save, ${stored}`);
  }
});
