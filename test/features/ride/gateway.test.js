import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { Holoseat } from '#gateway/client/node.js';
import { socketIoClient, wsClient } from '../../support/clients.js';
import { tempFolder } from '../../support/folder.js';
import { startGateway } from '../../support/gateway.js';
import t from '../../support/tap.js';
import { storeRide } from './rides.js';

const root = tempFolder();
const dataDir = `${root}/var/lib/holoseat`;
const folder = `${dataDir}/.rides`;
const older = [1, 2].map((serial) => storeRide(folder, serial));
copyFileSync(`${import.meta.dirname}/format-1.ride`, `${folder}/present`);
const gateway = await startGateway(t, ['--simulate'], { dataDir });
const { api, get, url } = gateway;
const seat = new Holoseat(url);
const [{ id }] = (await get('/api/rides')).rides;

t.test('a ride that was cut off is listed, in pages', async (t) => {
  const summary = { id, startedAt: '2026-03-02T12:00:00.000Z', movingMs: 120_000, turns: 145, averageRpm: 73 };
  t.strictSame(await seat.call('get_rides', { limit: 1 }), { rides: [summary], next: id });
  t.fits(await seat.call('get_rides', { before: id }), { rides: [{ id: older[1] }, { id: older[0] }], next: null });
  const { cadence, ...rest } = await get(`/api/rides/${id}`);
  t.strictSame([rest, cadence.length], [summary, 130]);
  for (const query of ['limit=0', 'limit=101', 'limit=x', 'before=x'])
    t.fits(await api('GET', `/api/rides?${query}`), { status: 400, body: { field: query.split('=')[0] } });
});

t.test('files are the same on every transport', async (t) => {
  const response = await fetch(`${url}/api/rides/${id}/fit`);
  const bytes = Buffer.from(await response.arrayBuffer());
  t.strictSame(
    [response.headers.get('content-type'), response.headers.get('content-disposition'), `${bytes.subarray(8, 12)}`],
    ['application/vnd.ant.fit', `attachment; filename="holoseat-${id}.fit"`, '.FIT'],
  );
  t.strictSame(await seat.call('get_ride_fit', { id }), new Uint8Array(bytes));
  for (const connect of [wsClient, socketIoClient]) {
    const client = await connect(t, url);
    await client.greeted();
    client.send('get_ride_fit', { id });
    const [, reply] = await client.first(([event]) => event === 'reply');
    t.equal(reply.result, bytes.toString('base64'));
  }
  t.match(await seat.call('get_ride_csv', { id }), /^elapsed_s,time,cadence_rpm\r\n0,2026-03-02T12:00:00Z,60\r\n/);
});

t.test('only an id names a ride', async (t) => {
  for (const text of ['', '1', `../0/${id}`, `${id}\r\nX: y`, `${id}\0`, '000009-abcdef']) {
    const path = `/api/rides/${encodeURIComponent(text)}`;
    t.equal((await api('DELETE', path)).status, 404, path);
    const { status, headers } = await api('GET', `${path}/fit`);
    t.strictSame([status, headers['content-disposition']], [404, undefined]);
  }
  t.strictSame(await seat.call('delete_ride', { id: older[0] }), { id: older[0] });
  t.fits((await get('/api/rides')).rides, [{ id }, { id: older[1] }]);
});

t.test("a caller's time must be plausible, and yields to a true clock", async (t) => {
  t.equal((await api('PUT', '/api/clock', { epochMs: 1_772_452_800 })).status, 400);
  t.strictSame(await seat.call('set_clock', { epochMs: 1_772_452_800_000 }), { source: 'system' });
});

t.test("an update's trial does not copy the rides, and a rollback keeps those ridden meanwhile", async (t) => {
  await api('POST', '/api/profiles/before');
  await gateway.stop();
  const store = `${root}/var/lib/holoseat-releases`;
  for (const path of [store, `${root}/run/holoseat`, `${root}/usr/lib/holoseat/dist/bin`])
    mkdirSync(path, { recursive: true });
  writeFileSync(`${root}/usr/lib/holoseat/dist/bin/holoseat.js`, ';');
  function launch(state) {
    writeFileSync(`${store}/state`, `${state} next\n`);
    const launcher = `${import.meta.dirname}/../../../scripts/launch`;
    execFileSync('flock', [store, launcher], { env: { PATH: process.env.PATH, HOLOSEAT_ROOT: root } });
  }
  launch('trial');
  const copied = readdirSync(`${dataDir}/.before-trial/files`, { recursive: true });
  t.strictSame([copied.includes('profiles.json'), copied.filter((name) => /ride/.test(name))], [true, []]);
  const during = storeRide(folder, 50);
  writeFileSync(`${dataDir}/during.json`, '');
  launch('failed');
  t.strictSame([`${dataDir}/during.json`, `${folder}/0/${during}.ride`].map(existsSync), [false, true]);
});
