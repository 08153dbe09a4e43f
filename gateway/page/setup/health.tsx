import type { VNode } from 'preact';
import type { Health } from '../../protocol/commands/unit.js';
import { useQuery } from '../state/query.js';
import { Badge, Card, Facts, type Tone } from '../ui/card.js';
import { sentence } from '../ui/words.js';

type Verdict = [tone: Tone, state: string, words: string];

function sensorVerdict({ state, problem, kind, wireless }: Health['sensor']): Verdict {
  if (state === 'ok' && wireless)
    return wireless.state === 'waiting'
      ? ['plain', 'Waiting', wireless.note ?? 'pedal to wake it']
      : ['good', 'Working', 'wireless, so it cannot sense reverse'];
  if (state === 'ok')
    return [
      'good',
      'Working',
      kind === 'reed' ? 'a single switch, which cannot sense reverse' : 'it senses pace and direction',
    ];
  return state === 'failed'
    ? ['bad', 'Failed', problem ?? 'check its wires']
    : ['warn', 'Starting', problem ?? 'wait a moment'];
}

const sensorCounters = ({ wireless, counters }: Health['sensor']): Record<string, number> =>
  wireless
    ? { 'Reports heard': wireless.reports }
    : { 'Edges seen': counters.edges, 'Edges missed': counters.missed, 'Glitches ignored': counters.rejected };

function linkVerdict({ state, problem, firmwareVersion }: Health['link']): Verdict {
  if (state === 'connected') return ['good', 'Connected', `firmware ${firmwareVersion}`];
  if (state === 'none') return ['plain', 'Not used', 'the gateway runs without one, so no key reaches a PC'];
  return ['bad', state === 'mismatch' ? 'Wrong firmware' : 'Silent', problem ?? 'check its wires'];
}

const USB_VERDICTS: Readonly<Record<Health['link']['usb'], Verdict>> = {
  configured: ['good', 'Connected', 'the PC sees a keyboard, a mouse and a joypad'],
  unconfigured: ['warn', 'No PC', 'plug the Feather into the PC, with a cable that carries data'],
  suspended: ['warn', 'Asleep', 'wake the PC'],
  unknown: ['plain', 'Unknown', 'only a working Feather can tell'],
};

const storageVerdict = ({ ok, problems }: Health['storage']): Verdict =>
  ok ? ['good', 'Sound', 'settings and profiles are kept'] : ['warn', 'Needs a look', problems.map(sentence).join(' ')];

export function HealthCard({ health }: { health: Health }): VNode {
  const version = useQuery('get_version').data?.swVer;
  const { sensor, link, storage } = health;
  const verdicts = {
    Sensor: sensorVerdict(sensor),
    Feather: linkVerdict(link),
    USB: USB_VERDICTS[link.usb],
    Storage: storageVerdict(storage),
  };
  return (
    <Card title="Health" corner={version && <Badge>Version {version}</Badge>} wide>
      <ul class="verdicts">
        {Object.entries(verdicts).map(([part, [tone, state, words]]) => (
          <li key={part}>
            <div class="spread">
              <strong>{part}</strong>
              <Badge tone={tone}>{state}</Badge>
            </div>
            <small>{sentence(words)}</small>
          </li>
        ))}
      </ul>
      <details>
        <summary>Counters</summary>
        <Facts
          look="pairs"
          facts={{
            ...sensorCounters(sensor),
            'Frames sent': link.counters.framesSent,
            'Frames damaged': (link.counters.badFrames ?? 0) + (link.counters.featherBadFrames ?? 0),
            Reconnections: link.counters.reconnects,
          }}
        />
      </details>
    </Card>
  );
}
