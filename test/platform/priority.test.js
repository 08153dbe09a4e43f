import { readdirSync, readFileSync } from 'node:fs';
import { getPriority } from 'node:os';
import { startGateway } from '../support/gateway.js';
import t from '../support/tap.js';

const [NORMAL, IDLE] = [0, 5];

/** Each thread's nice value and scheduling policy. */
const threadsOf = (pid) =>
  readdirSync(`/proc/${pid}/task`).map((id) => {
    const fields = readFileSync(`/proc/${pid}/task/${id}/stat`, 'utf8').replace(/.*\) /, '').split(' ');
    return { isMain: Number(id) === pid, nice: Number(fields[16]), policy: Number(fields[38]) };
  });

t.test("with the service's setting, the network thread is in the idle class and the pedal thread is not", async (t) => {
  const gateway = await startGateway(t, ['--simulate'], { env: { HOLOSEAT_IDLE_NETWORK: '1' } });
  const threads = threadsOf(gateway.child.pid);
  t.strictSame(
    threads.find(({ isMain }) => isMain),
    { isMain: true, nice: getPriority(), policy: NORMAL },
  );
  const lowered = threads.filter(({ nice }) => nice > getPriority());
  t.ok(lowered.length > 1, "V8's helpers give way too");
  t.strictSame(
    lowered.filter(({ policy }) => policy !== IDLE),
    [],
    'and none outranks the network thread, whose lock the pedal thread may be waiting for',
  );
});
