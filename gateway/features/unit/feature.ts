import { ClientSession } from '../../api/sessions/client-session.js';
import type { Handlers } from '../../controller/dispatcher.js';
import { failures, type Feature, type FeatureContext, type Finding } from '../../controller/feature.js';
import { USB_PROBLEMS, verdictOn } from '../../controller/health.js';
import { authorize } from '../../core/access/rules.js';
import type { Health, unitCommands } from '../../protocol/commands/unit.js';
import { HoloseatError } from '../../protocol/errors.js';
import type { Message } from '../../protocol/message.js';
import { DEVICE_NAME, HARDWARE_VERSION, HSP_VERSION, SOFTWARE_VERSION } from '../../protocol/version.js';
import type { SourceSwitch } from '../../sources/switch.js';

type Names = keyof typeof unitCommands | 'connect' | 'subscribe';
type Needs = { options: { debug: boolean }; source: SourceSwitch };

function unitHandlers(context: FeatureContext & Needs): Handlers<Names> {
  const { bus, run, output, settings, health, options, source } = context;
  const { debug } = options;
  const versions = (): { hwVer: string; fwVer: string } => ({
    hwVer: HARDWARE_VERSION,
    fwVer: output.status().firmwareVersion ?? '0.0.0',
  });
  const needDebug = (): void => {
    if (!debug) throw new HoloseatError('unpaired', 'debug is off; start the gateway with --debug');
  };
  const resistanceEvents = (): Message[] => {
    const resistance = source.wireless?.resistance?.percent;
    return resistance === undefined ? [] : [{ event_name: 'resistance', data: { resistance } }];
  };
  return {
    connect: () => ({
      events: [
        {
          event_name: 'message',
          data: { type: 'controller_version', message: { device: DEVICE_NAME, ...versions() } },
        },
        ...bus.present(['enabled', 'cadence']),
        { event_name: 'configuration', data: { configuration: settings.current.configuration } },
        ...resistanceEvents(),
      ],
    }),
    subscribe({ topics }, { role }) {
      if (topics.includes('monitor')) {
        authorize(role, 'trusted');
        needDebug();
      }
      return { topics, events: bus.present(topics) };
    },
    get_device_name: () => ({ deviceName: DEVICE_NAME }),
    get_version: () => ({ ...versions(), hspVer: HSP_VERSION, swVer: SOFTWARE_VERSION }),
    // Every feature runs in the gateway, so no section is missing.
    get_health: () => health() as Health,
    get_debug: () => ({ debug }),
    async send_message(message, caller) {
      needDebug();
      const replies: Message[] = [];
      const session = new ClientSession(
        (name, data) => run(name, data, caller),
        (reply) => replies.push(reply),
      );
      const stopListening = bus.listen((event) => session.broadcast(event));
      await session.receive(message).finally(stopListening);
      return { replies };
    },
  };
}

function linkFindings({ state, problem, firmwareVersion, linkVersion, usb, counters }: Health['link']): Finding[] {
  if (state === 'none') return [['note', 'link', 'no Feather is in use, so no key reaches a PC']];
  if (state !== 'connected') return [['FAIL', state === 'mismatch' ? 'firmware' : 'link', problem ?? state]];
  const usbProblem = USB_PROBLEMS[usb];
  return [
    ['ok', 'link', `the Feather answers; ${(counters.badFrames ?? 0) + (counters.featherBadFrames ?? 0)} bad frames`],
    ['ok', 'firmware', `${firmwareVersion}, link version ${linkVersion.gateway}`],
    usbProblem ? ['FAIL', 'usb', usbProblem] : ['ok', 'usb', 'the PC has accepted the Feather'],
  ];
}

/** What the unit says of itself: its greeting, versions and health, and the debug routes. */
export const unit: Feature<Names, Needs> = {
  start: (context) => ({
    handlers: unitHandlers(context),
    verdicts: () => ({ storage: verdictOn(context.storage.problems) }),
  }),
  check: ({ link, storage }) => [...linkFindings(link), ...failures('storage', storage)],
};
