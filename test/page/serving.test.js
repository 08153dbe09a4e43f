import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { tempFolder } from '../support/folder.js';
import { startGateway } from '../support/gateway.js';
import t from '../support/tap.js';

const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

// A copy, as an installed package is, whose page the test may change.
const installed = tempFolder();
for (const path of ['package.json', 'dist/bin', 'dist/page']) {
  cpSync(inProject(path), join(installed, path), { recursive: true });
}
symlinkSync(inProject('node_modules'), join(installed, 'node_modules'));
const gateway = await startGateway(t, ['--simulate'], { script: join(installed, 'dist/bin/holoseat.js') });
const get = (path, headers) => gateway.api('GET', path, undefined, headers);
const folder = join(installed, 'dist/page');
const names = readdirSync(folder).filter((name) => !name.endsWith('.gz'));
const pathOf = (name) => (name === 'index.html' ? '/' : `/${name}`);

t.test('every file is served as built, compressed or not, and the page fits in 70 KiB', async (t) => {
  let sentBytes = 0;
  for (const name of names) {
    const built = readFileSync(join(folder, name), 'utf8');
    t.equal(gunzipSync(readFileSync(join(folder, `${name}.gz`))).toString(), built);
    const zipped = await fetch(gateway.url + pathOf(name), { headers: { 'accept-encoding': 'br, gzip;q=0.5' } });
    t.strictSame([zipped.headers.get('content-encoding'), await zipped.text()], ['gzip', built], name);
    // The client for games is no part of the page.
    if (name !== 'client.js') sentBytes += Number(zipped.headers.get('content-length'));
    for (const headers of [{}, { 'accept-encoding': 'gzip;q=0, identity' }]) {
      t.equal((await get(pathOf(name), headers)).body, built);
    }
  }
  t.ok(sentBytes > 0 && sentBytes <= 70 * 1024, `${sentBytes} bytes`);
});

t.test('the policy allows its own origin alone, and no framing', async (t) => {
  const { headers } = await get('/');
  const policy = Object.fromEntries(headers['content-security-policy'].split('; ').map((rule) => rule.split(/ (.*)/)));
  t.fits(policy, { 'default-src': "'none'", 'frame-ancestors': "'none'", 'base-uri': "'none'" });
  t.strictSame(new Set(Object.values(policy)), new Set(["'none'", "'self'"]));
  t.fits(headers, { 'content-type': /^text\/html/, 'x-content-type-options': 'nosniff' });
});

t.test('a cached file is confirmed until it changes', async (t) => {
  const { headers } = await get('/page.css');
  t.fits(headers, { 'cache-control': 'no-cache', vary: /accept-encoding/i });
  const again = () => get('/page.css', { 'if-none-match': headers.etag });
  t.fits(await again(), { status: 304, body: /^$/ });
  writeFileSync(join(folder, 'page.css'), 'p{}');
  t.fits(await again(), { status: 200, body: /^p\{\}$/ });
});

t.test('a page that was never built says how to build it', async (t) => {
  rmSync(folder, { recursive: true });
  t.fits(await get('/'), { status: 500, body: { error: /the page cannot be read.*npm run build/ } });
});
