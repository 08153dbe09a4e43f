import { ClientSession } from '../../api/sessions/client-session.js';
import type { Bus } from '../../controller/bus.js';
import type { Dispatcher, Handlers } from '../../controller/dispatcher.js';
import type { LiveSettings } from '../../controller/settings.js';
import { authorize } from '../../core/access/rules.js';
import type { HidOutput } from '../../core/output.js';
import type { Health } from '../../protocol/commands/unit.js';
import { HoloseatError } from '../../protocol/errors.js';
import type { Message } from '../../protocol/message.js';
import { DEVICE_NAME, HARDWARE_VERSION, HSP_VERSION, SOFTWARE_VERSION } from '../../protocol/version.js';

interface Parts {
  bus: Bus;
  dispatcher: Dispatcher;
  output: HidOutput;
  settings: LiveSettings;
  health: () => Health;
  debug: boolean;
}

export function unitHandlers({ bus, dispatcher, output, settings, health, debug }: Parts): Handlers {
  const versions = (): { hwVer: string; fwVer: string } => ({
    hwVer: HARDWARE_VERSION,
    fwVer: output.status().firmwareVersion ?? '0.0.0',
  });
  const needDebug = (): void => {
    if (!debug) throw new HoloseatError('unpaired', 'debug is off; start the gateway with --debug');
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
    get_health: health,
    get_debug: () => ({ debug }),
    async send_message(message, caller) {
      needDebug();
      const replies: Message[] = [];
      const session = new ClientSession(
        (name, data) => dispatcher.run(name, data, caller),
        (reply) => replies.push(reply),
      );
      const stopListening = bus.listen((event) => session.broadcast(event));
      await session.receive(message).finally(stopListening);
      return { replies };
    },
  };
}
