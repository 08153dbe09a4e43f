import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { tempFolder } from './folder.js';
import { until } from './until.js';

export const HOLOSEAT = fileURLToPath(new URL('../../dist/bin/holoseat.js', import.meta.url));

const STOP_LIMIT_MS = 20_000;

// A test file that throws at its top level runs no teardown.
const started = [];
process.on('exit', () => started.forEach((child) => child.kill('SIGKILL')));

/** Runs a program to its end: `{ code, stdout, stderr }`. */
export const runProgram = ([program, ...args], options = {}) =>
  new Promise((resolve) => {
    execFile(program, args, options, (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr }));
  });

/** Runs `holoseat ...args` to its end. */
export const holoseat = (...args) => runProgram([process.execPath, HOLOSEAT, ...args]);

// Tests also ask servers that are no gateway.
const running = new Set();
const isGateway = (url) => [...running].some((gateway) => new URL(gateway.url).port === new URL(url).port);

async function mustAgreeWithOpenApi(exchange) {
  const problems = (await import('./openapi.js')).disagreements(exchange);
  if (problems.length === 0) return;
  const { method, url, status } = exchange;
  const error = new Error(`${method} ${url} (${status}) disagrees with OpenAPI: ${problems.join('; ')}`);
  // The caller may be one that expects errors, or retries.
  console.error(error.message);
  process.exitCode = 1;
  throw error;
}

// The typed client goes through fetch.
const plainFetch = globalThis.fetch;
globalThis.fetch = async (url, options = {}) => {
  const response = await plainFetch(url, options);
  if (!isGateway(response.url)) return response;
  const type = response.headers.get('content-type');
  const body = parsed(await response.clone().text(), type);
  const { method = 'GET', body: sent } = options;
  await mustAgreeWithOpenApi({ method, url: response.url, sent, status: response.status, type, body });
  return response;
};

const parsed = (text, type) => (text && type?.includes('json') ? JSON.parse(text) : text);

/**
 * One HTTP request with any headers, Host included: `{ status, headers, body }`. A string or Buffer body
 * goes as it is. An exchange with a gateway must agree with the OpenAPI document.
 */
export async function http(url, method, body, headers = {}, options = {}) {
  const bytes = body === undefined || typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body);
  const length =
    bytes === undefined ? {} : { 'content-type': 'application/json', 'content-length': Buffer.byteLength(bytes) };
  const [response] = await once(
    request(url, { method, headers: { ...length, ...headers }, agent: false, ...options }).end(bytes),
    'response',
  );
  const type = response.headers['content-type'];
  const answer = {
    status: response.statusCode,
    body: parsed(Buffer.concat(await response.toArray()).toString(), type),
  };
  if (isGateway(url)) await mustAgreeWithOpenApi({ method, url, sent: bytes, type, ...answer });
  return { ...answer, headers: response.headers };
}

/**
 * Starts the built gateway on a free port with its own data folder, and kills it when `t` ends.
 * `prefix` is a command to run it under, which must exec it; `nodeArgs` go to Node.
 */
export async function startGateway(
  t,
  args = [],
  { dataDir = tempFolder(), port = 0, prefix = [], nodeArgs = [], env, script = HOLOSEAT } = {},
) {
  const serve = [script, 'serve', '--port', String(port), '--data-dir', dataDir, ...args];
  const [program, ...rest] = [...prefix, process.execPath, ...nodeArgs, ...serve];
  const child = spawn(program, rest, { stdio: ['ignore', 'pipe', 'pipe'], env: { ...process.env, ...env } });
  const exited = once(child, 'exit');
  const gateway = {
    child,
    dataDir,
    output: '',
    url: '',
    /** `api('PUT', '/api/main/enabled', { enabled: false })` */
    api: (method, path, body, headers) => http(gateway.url + path, method, body, headers),
    /** The body of a GET. */
    get: async (path) => (await gateway.api('GET', path)).body,
    /** Gives the exit code. */
    async stop(signal = 'SIGTERM') {
      child.kill(signal);
      return (await exited)[0];
    },
  };
  t.teardown(async () => {
    // V8 writes its counts as a thread ends, so a gateway that is killed leaves none.
    if (process.env.NODE_V8_COVERAGE) await Promise.race([gateway.stop(), sleep(STOP_LIMIT_MS, null, { ref: false })]);
    await gateway.stop('SIGKILL');
  });
  started.push(child);
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (gateway.output += text));
  gateway.url = await until(
    () => {
      if (child.exitCode !== null) throw new Error(`the gateway exited: ${gateway.output}`);
      return /is at (\S+)\n/.exec(gateway.output)?.[1];
    },
    'the gateway to listen',
    60_000,
  ).catch((error) => {
    throw child.exitCode === null ? new Error(`${error.message}: ${gateway.output}`) : error;
  });
  running.add(gateway);
  child.on('exit', () => running.delete(gateway));
  return gateway;
}

/** The simulator with its rider at rest and its Feather connected. `pedal(rpm)` moves the rider. */
export async function startSimulator(t, args = [], options = {}) {
  const gateway = await startGateway(t, ['--simulate', ...args], options);
  gateway.pedal = (cadence) => gateway.api('PUT', '/api/simulator', { cadence });
  /** Waits until the virtual Feather holds just these `KeyboardEvent.code` names. */
  gateway.holds = (...keys) =>
    until(async () => String((await gateway.get('/api/simulator')).hid.keys) === String(keys), `the keys [${keys}]`);
  await gateway.pedal(0);
  await until(
    async () => (await gateway.get('/api/main/cadence')).cadence === 0 && (await gateway.get('/api/health')).ok,
  );
  await gateway.holds();
  return gateway;
}
