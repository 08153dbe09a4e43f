// A unit's controller, steering and simulator in virtual time, with a Feather that only notes what it is sent.
import { startFeatures } from '#gateway/app/features.js';
import { simulatedHardware } from '#gateway/app/hardware.js';
import { AccessSettings } from '#gateway/api/access/settings.js';
import { NetworkServices } from '#gateway/api/thread/services.js';
import { Bus } from '#gateway/controller/bus.js';
import { Controller } from '#gateway/controller/controller.js';
import { Dispatcher } from '#gateway/controller/dispatcher.js';
import { LiveSettings } from '#gateway/controller/settings.js';
import { authorize } from '#gateway/core/access/rules.js';
import { NEUTRAL } from '#gateway/core/hid/state.js';
import { Profiles } from '#gateway/features/profiles/profiles.js';
import { COMMANDS } from '#gateway/protocol/commands/index.js';
import { codeOf } from '#gateway/protocol/keys.js';
import { PulseSource } from '#gateway/sources/pulses.js';
import { SourceSwitch } from '#gateway/sources/switch.js';
import { tempFolder } from '../support/folder.js';
import { virtualTime } from '../support/virtual-time.js';

export const PULSES_PER_TURN = 12;
const STEP_MS = 25;
const RPM_PER_MS = 0.2;
const SETTLING_MS = 400;

const dataDir = tempFolder();
const storage = {
  open: ({ initial }) => ({
    value: initial,
    listeners: new Set(),
    async update(change) {
      this.value = change(this.value);
    },
  }),
};

/** The keys and mouse buttons of a HID state, by name. */
const pressedIn = ({ modifiers, keys, mouseButtons }) => [
  ...[0, 1, 2, 3, 4, 5, 6, 7].filter((bit) => modifiers & (1 << bit)).map((bit) => codeOf(0xe0 + bit)),
  ...keys.map(codeOf),
  ...[0, 1, 2].filter((bit) => mouseButtons & (1 << bit)).map((bit) => `Click${bit}`),
];

/** Puts `t` in virtual time, and gives the way to start units in it. */
export function unitsIn(t) {
  // Only ends a failing test; it is no speed check.
  t.setTimeout(300_000);
  const time = virtualTime(t);
  const realNow = performance.now;
  // It creeps, since a rider that stands exactly on an edge waits for 0 ms, and would do so for ever.
  let readings = 0;
  performance.now = () => time.nowMs + readings++ * 1e-6;
  t.teardown(() => (performance.now = realNow));
  return (options) => startUnit(time, options);
}

async function startUnit(time, { reachRealPc = true } = {}) {
  const bus = new Bus();
  const settings = new LiveSettings(Profiles.open(storage).startingSettings);
  const initial = { pulsesPerTurn: PULSES_PER_TURN, invertDirection: false };
  const options = { dataDir, sensor: { initial }, feather: reachRealPc ? '/dev/feather' : undefined };
  const { sensor, simulator, virtualSteering } = await simulatedHardware(options, bus, settings);
  const pulses = new PulseSource(sensor, initial);
  const source = new SourceSwitch(pulses);
  const received = [[]];
  let [link, listener] = [{}];
  const output = {
    start: (given) => (listener = given),
    stop: async () => output.set(NEUTRAL),
    status: () => ({ state: 'connected', usb: 'configured', counters: { framesReceived: 0 }, ...link }),
    set(state) {
      const pressed = pressedIn(state);
      if (String(pressed) !== String(received.at(-1))) received.push(pressed);
    },
  };
  const controller = new Controller({ source, settings, output, bus });
  await controller.start();
  simulator.rider.pedalAt(0);
  const access = new AccessSettings(storage, options);
  const parts = { bus, storage, settings, source, pulses, controller, output, options, access, simulator };
  const networkServices = new NetworkServices(bus);
  const features = await startFeatures({
    ...parts,
    networkServices,
    ownTrainer: {},
    steeringHardware: virtualSteering,
  });
  const dispatcher = new Dispatcher(features.handlers);

  const caller = (role, connection) => async (name, data) => {
    authorize(role, COMMANDS[name].access);
    return dispatcher.run(name, data, { role, connection });
  };
  const pass = (ms) => time.pass(ms, STEP_MS);
  return {
    bus,
    /** Each state that reached the Feather, as a list of names. */
    received,
    /** Changes what the Feather's link says of itself. */
    setLink(status) {
      link = status;
      listener.onStatus();
    },
    owner: caller('trusted'),
    guest: caller('guest'),
    connect(role = 'guest') {
      const lifetime = new AbortController();
      const send = caller(role, lifetime.signal);
      const use = (what) =>
        send('use_configuration', typeof what === 'string' ? { profile: what } : { configuration: what });
      return { send, use, leave: () => lifetime.abort() };
    },
    pass,
    /** Pedals until the pace has settled, and gives what is down. */
    async pedal(rpm) {
      const rampMs = Math.abs(rpm - simulator.rider.targetRpm) / RPM_PER_MS;
      simulator.rider.pedalAt(rpm);
      await pass(rampMs + SETTLING_MS);
      return received.at(-1);
    },
    async stop() {
      let isStopped = false;
      void controller.stop().then(() => (isStopped = true));
      // The last taps take time.
      for (await pass(0); !isStopped;) await pass(STEP_MS);
      await features.stop();
    },
  };
}
