import type { NetworkServices } from '../../api/thread/services.js';
import { failures, type Feature, type Finding } from '../../controller/feature.js';
import { verdictOn } from '../../controller/health.js';
import { DIRECT_CONNECT_PORT } from '../../core/cycling/direct-connect.js';
import type { StoreKind } from '../../platform/storage/store.js';
import {
  trainerChange,
  type TrainerChange,
  type trainerCommands,
  type TrainerReport,
  type TrainerSettings,
  type TrainerStatus,
} from '../../protocol/commands/trainer.js';
import type { OwnTrainer } from '../../sources/direct-connect/own-trainer.js';

/** Only what the rider has set. */
const TRAINER: StoreKind<TrainerChange> = { name: 'trainer', schema: trainerChange, initial: {} };

const DEFAULTS: TrainerSettings = {
  enabled: false,
  port: DIRECT_CONNECT_PORT,
  powerEstimate: { wattsAt60Rpm: 72, exponent: 1 },
};

function withChange<T extends TrainerChange>(base: T, change: TrainerChange): T {
  const merged = { ...base, ...change, powerEstimate: { ...base.powerEstimate, ...change.powerEstimate } };
  delete merged.status;
  return merged;
}

interface Needs {
  networkServices: NetworkServices;
  ownTrainer: OwnTrainer;
}

/** The trainer's settings. Its sockets are in the network thread (service.ts), and only while it is switched on. */
export const trainer: Feature<keyof typeof trainerCommands, Needs> = {
  async start({ storage, bus, networkServices, ownTrainer }) {
    const store = storage.open(TRAINER);
    let settings = DEFAULTS;
    let announced: string | undefined;
    const service = networkServices.open<TrainerSettings, TrainerStatus>('trainer', () => {
      if (service.status?.problem === announced) return;
      announced = service.status?.problem;
      bus.emit('changed', { what: 'health' });
    });
    const report = (): TrainerReport => ({
      ...settings,
      status: service.status ?? { state: settings.enabled ? 'starting' : 'off', discoverable: false, clients: 0 },
    });

    ownTrainer.port = () => (settings.enabled && service.status?.state !== 'failed' ? settings.port : undefined);

    async function apply(change: TrainerChange): Promise<TrainerReport> {
      settings = withChange(settings, change);
      await service.set(settings.enabled ? settings : undefined);
      bus.emit('changed', { what: 'trainer' });
      return report();
    }

    await apply(store.value);
    return {
      handlers: {
        get_trainer: report,
        set_trainer: apply,
        save_trainer: (change) => store.update((stored) => withChange(stored, change)).then(() => apply(change)),
      },
      verdicts() {
        const { state, problem } = report().status;
        const port = state === 'listening' && { port: settings.port };
        return { trainer: { ...verdictOn(problem ? [problem] : []), ...port } };
      },
    };
  },
  check({ trainer }): Finding[] {
    if (!trainer || !('port' in trainer)) return failures('trainer', trainer);
    return [
      [
        'ok',
        'trainer',
        `whoever reaches port ${String(trainer.port)} can read cadence, and measured or estimated power`,
      ],
    ];
  },
};
