import { Validator } from '@seriousme/openapi-schema-validator';
import Ajv from 'ajv/dist/2020.js';
import { COMMANDS } from '#gateway/protocol/commands/index.js';
import { keys } from '../support/clients.js';
import { startSimulator } from '../support/gateway.js';
import { disagreements } from '../support/openapi.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

// Every call of `api` is itself held against the document.
const { api, get, url } = await startSimulator(t);
const document = await get('/api/openapi.json');
const operations = Object.entries(document.paths).flatMap(([path, item]) =>
  Object.entries(item).map(([method, operation]) => ({ path, method: method.toUpperCase(), ...operation })),
);
const nameless = { ...keys('', ['x']), name: undefined };

/** What the document has against a request, were it accepted. */
const objections = (method, path, body) =>
  disagreements({ method, url: url + path, sent: JSON.stringify(body), status: 200 }).filter(
    (problem) => !problem.includes('content type'),
  );

t.test('it is valid OpenAPI, with valid schemas', async (t) => {
  t.strictSame(await new Validator().validate(structuredClone(document)), { valid: true });
  // OpenAPI 3.1's own schema does not look inside them.
  const ajv = new Ajv();
  const schemas = Object.values(document.components.schemas);
  JSON.stringify(document.paths, (key, value) => (key === 'schema' && schemas.push(value), value));
  t.ok(schemas.length > operations.length);
  t.strictSame(
    schemas.filter((schema) => !ajv.validateSchema(schema)),
    [],
  );
  for (const { path, method, parameters = [] } of operations.filter(({ path }) => path.includes('{'))) {
    const declared = parameters.filter((each) => each.in === 'path' && each.schema).map(({ name }) => `{${name}}`);
    t.strictSame(declared, path.match(/{\w+}/g), `${method} ${path}`);
  }
});

t.test('the ids are the commands that have a route, once each', async (t) => {
  t.strictSame(
    operations.flatMap(({ operationId }) => operationId ?? []).sort(),
    Object.keys(COMMANDS)
      .filter((name) => COMMANDS[name].routes.length > 0)
      .sort(),
  );
});

t.test('a body is required just where the gateway misses one', async (t) => {
  const withJson = operations.filter(
    ({ requestBody }) => requestBody?.content['application/json'] && !requestBody.description,
  );
  for (const { method, path, requestBody } of withJson) {
    const { status, body } = await api(method, path.replace(/{\w+}/, 'mine'));
    // The simulator has no Wi-Fi or resistance, and says so first.
    if (status === 404 || status === 501) continue;
    t.equal(requestBody.required, status === 400, `${method} ${path}: ${body.error ?? status}`);
  }
  t.equal(document.paths['/api/update'].post.requestBody.required, true);
  await api('PUT', '/api/main/enabled', { enabled: true });
});

t.test('the document and the gateway take and refuse the same bodies', async (t) => {
  const walk = { device: 'keyboard', input: 'w' };
  const cases = [
    ['PUT /api/main/enabled', [false, 'FALSE', '0', 0, '1', 'True', 1], ['yes', 2, null, 'truer'], 'enabled'],
    ['PUT /api/main/stepsize', [1, 4], [0, 5, 1.5, '2'], 'stepsize'],
    ['PUT /api/main/stepsize', [{ stepsize: 2, other: 1 }], [{}, undefined]],
    ['PUT /api/sensor', [{}, undefined], [{ other: 1 }]],
    ['PUT /api/configuration', [keys('k', ['x']), {}], [nameless, { name: 'k' }, null], 'configuration'],
    ['PUT /api/forward', [{ ...walk, device: 'KeyBoard', command: 'HOLD' }], [{ ...walk, device: 'keyboards' }]],
    ['POST /api/profiles/p', [nameless, keys('', ['x']), keys(7, ['x'])], [{}, 'wasd'], 'configuration'],
    ['POST /api/profiles/p', [undefined, {}, { name: 'q' }, nameless], [{ configuraton: nameless }, { forward: {} }]],
    ['DELETE /api/pairings', [undefined], [{ nam: 'x' }]],
  ];
  for (const [route, good, bad, field] of cases) {
    const [method, path] = route.split(' ');
    for (const value of [...good, ...bad]) {
      const body = field ? { [field]: value } : value;
      t.strictSame(
        [(await api(method, path, body)).status, objections(method, path, body).length > 0],
        good.includes(value) ? [200, false] : [400, true],
        `${route} ${JSON.stringify(body)?.slice(0, 60)}`,
      );
    }
  }
});

t.test('every GET answers as declared, also with no profile name and in bad health', async (t) => {
  await api('PUT', '/api/main/profile', { profile: '' });
  await api('PUT', '/api/simulator', { plugged: false });
  await until(async () => (await api('GET', '/api/health')).status === 503);
  for (const { path } of operations.filter(({ method }) => method === 'GET'))
    await t.resolves(api('GET', path.replace(/{\w+}/, 'wasd')), path);
});

t.test('the check notices each kind of disagreement', async (t) => {
  const sound = {
    method: 'GET',
    url: `${url}/api/debug`,
    status: 200,
    type: 'application/json',
    body: { debug: true },
  };
  t.strictSame(disagreements(sound), []);
  for (const [change, problem] of [
    [{ body: { debug: 1 } }, /debug must be boolean/],
    [{ body: { debug: true, more: 1 } }, /additional properties/],
    [{ status: 304 }, /status 304/],
    [{ status: 503 }, /required property 'error'/],
    [{ type: 'text/plain' }, /content type text\/plain/],
    [{ url: `${url}/api/secret` }, /status 200/],
    [{ url: `${url}/api/debug?x=1` }, /query parameter x/],
    [{ sent: '{"x":1}' }, /no body is declared/],
  ]) {
    t.fits(disagreements({ ...sound, ...change }), [problem], String(problem));
  }
});
