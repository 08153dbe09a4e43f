import { AXIS_MAX } from '#gateway/core/hid/state.js';
import { WASD } from '#gateway/protocol/configuration.js';
import { blocksReply, fakePort, onPty, VERSION_REPLY } from '../../pixy2/fake-camera.js';
import { startFeather } from '../../rig/feather.js';
import { holoseat, startSimulator } from '../../support/gateway.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';

const statusOf = async (gateway) => (await gateway.get('/api/steering')).status;

t.test('a lean before a camera on a pty reaches the USB report', async (t) => {
  let blocks = [{ x: 140, index: 1 }];
  const camera = fakePort((request) => (request[2] === 14 ? VERSION_REPLY : blocksReply(blocks)));
  const leanTo = (x) => (blocks = [{ x, index: 1 }]);
  const [pty, feather] = await Promise.all([onPty(t, camera.open), startFeather()]);
  t.teardown(() => feather.stop());
  const { pc } = feather;
  const gateway = await startSimulator(t, ['--feather', feather.path]);
  const { api } = gateway;

  t.fits(await api('POST', '/api/steering/calibrate'), { status: 409, body: { error: /camera is off/ } });
  const clash = await api('POST', '/api/steering', { camera: { port: feather.path } });
  t.fits(clash, { status: 400, body: { error: /^camera.port is the Feather port/ } });

  await api('PUT', '/api/configuration', { configuration: { ...WASD, lean: { output: 'stick' } } });
  await api('POST', '/api/steering', { camera: { enabled: true, port: pty.path } });
  await until(() => pc.joypad.axes.x > 0);
  // On a loaded machine this process, which is the camera, may miss a few polls.
  t.equal(await until(async () => (await statusOf(gateway)).camera.version), '3.0.10 general');
  t.equal(await until(async () => (await api('POST', '/api/steering/calibrate')).body.camera?.centreX), 140);
  await until(() => pc.atRest);

  leanTo(250);
  await until(() => pc.joypad.axes.x === -AXIS_MAX);
  await api('PUT', '/api/main/enabled', { enabled: false });
  await until(() => pc.atRest, 'disabling to stop the lean');
  await api('PUT', '/api/main/enabled', { enabled: true });
  await until(() => pc.joypad.axes.x === -AXIS_MAX);
  blocks = [];
  await until(() => pc.atRest, 'a lost marker to centre');

  leanTo(20);
  await api('PUT', '/api/configuration', { configuration: {} });
  await gateway.pedal(60);
  await until(() => String(pc.keys) === String([0x07, 0x1a]), 'D and W');
  await pty.unplug();
  await until(() => String(pc.keys) === String([0x1a]), 'W alone');
  await until(async () => /went away|cannot open/.test((await statusOf(gateway)).camera.problem));
  await until(() => /lean-to-steer does not work: cannot open/.test(gateway.output), 'the log to name it');
  t.fits(await api('GET', '/api/health'), { status: 200, body: { problems: [/^lean-to-steer does not work: /] } });
  const doctor = await holoseat('doctor', '--port', new URL(gateway.url).port);
  t.fits(doctor, { code: 1, stdout: /FAIL steering +lean-to-steer does not work: cannot open/ });
  await onPty(t, camera.open, pty.path);
  await until(() => pc.keys.includes(0x07), 'the camera to be found again');
  await until(async () => (await gateway.get('/api/health')).steering.ok);
  t.equal(await gateway.stop(), 0);
  await until(() => pc.atRest);
});

t.test('the simulator is steered with no set-up, and only what is posted outlasts it', async (t) => {
  const gateway = await startSimulator(t);
  const { api } = gateway;
  const hid = async () => (await gateway.get('/api/simulator')).hid;
  t.fits(await statusOf(gateway), { joypad: { state: 'off' }, camera: { state: 'off' } });

  await api('PUT', '/api/simulator/lean', { lean: -30 });
  await gateway.holds('KeyA');
  await api('PUT', '/api/simulator/lean', { lean: null });
  await gateway.holds();
  t.strictSame((await gateway.get('/api/health')).steering.problems, [], 'a rider who gets off is no fault');
  await api('PUT', '/api/simulator/lean', { lean: 30 });
  await gateway.holds('KeyD');
  await api('PUT', '/api/steering', { camera: { enabled: false } });
  await gateway.holds();

  await api('POST', `/api/profiles/${encodeURIComponent('pad while pedalling')}/activate`);
  const pressed = ['button2', 'button32', 'dpad_left', 'stick_up', 'right_stick_left', 'right_trigger'];
  await api('PUT', '/api/simulator/joypad', { pressed });
  await until(async () => (await hid()).padButtons);
  t.fits(await hid(), { padButtons: 2, dpad: 4, axes: { x: 0, y: 0, z: 0, rx: -AXIS_MAX, ry: 0, rz: AXIS_MAX } });
  t.fits((await statusOf(gateway)).joypad, { name: 'Simulated pad', pressed });
  await gateway.pedal(120);
  await until(async () => (await hid()).axes.y === -AXIS_MAX);

  await api('POST', '/api/steering', { camera: { enabled: true, signature: 3 } });
  await gateway.stop();
  const restarted = await startSimulator(t, [], { dataDir: gateway.dataDir });
  await until(async () => (await statusOf(restarted)).camera.state === 'tracking');
  t.fits(await restarted.get('/api/steering'), { joypad: { enabled: false }, camera: { signature: 3 } });
});
