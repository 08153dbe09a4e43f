import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Input } from '../../client/browser.js';
import type { Nearby } from '../../protocol/commands/bike.js';
import { isWireless, type WirelessKind } from '../../protocol/commands/sensor.js';
import type { Health } from '../../protocol/commands/unit.js';
import { useTrusted } from '../state/access.js';
import { useQuery } from '../state/query.js';
import { useTask } from '../state/task.js';
import { unit } from '../state/unit.js';
import { Button } from '../ui/buttons.js';
import { Badge, Card, Note } from '../ui/card.js';
import { TextField } from '../ui/fields.js';
import { Form, Problem } from '../ui/form.js';
import { sentence } from '../ui/words.js';
import { OverrideNotes } from './sensor.js';

const KIND_NAMES: Readonly<Record<WirelessKind, string>> = { bluetooth: 'Bluetooth', trainer: 'Network trainer' };

interface ListProps {
  nearby: Nearby;
  chosen: string | undefined;
  onChoose: (choice: Input<'save_sensor'>) => void;
}

const Found = ({ nearby: { devices, problems }, chosen, onChoose }: ListProps): VNode => (
  <>
    {devices.length === 0 ? (
      <Note>Nothing was found. Pedal to wake the sensor, close any app that is using it, and search again.</Note>
    ) : (
      <ul class="list">
        {devices.map(({ kind, device, name }) => (
          <li key={`${kind} ${device}`}>
            <div class="about">
              <strong>
                <bdi>{name}</bdi>
              </strong>
              <br />
              <small>
                {KIND_NAMES[kind]} · <bdi>{device}</bdi>
              </small>
            </div>
            {device === chosen ? (
              <Badge tone="good">Chosen</Badge>
            ) : (
              <Button label={`Use ${name}`} onPress={() => onChoose({ kind, device })}>
                Use
              </Button>
            )}
          </li>
        ))}
      </ul>
    )}
    {problems.map(({ kind, problem }) => (
      <Note key={kind} tone="warn">
        {KIND_NAMES[kind]}: {problem}.
      </Note>
    ))}
  </>
);

function Address(): VNode {
  const [address, setAddress] = useState('');
  const task = useTask();
  const save = (): Promise<unknown> => unit.call('save_sensor', { kind: 'trainer', device: address.trim() });
  return (
    <details>
      <summary>Type a trainer's address</summary>
      <Form task={task} onSubmit={save} buttons={<Button disabled={!address.trim()}>Use this trainer</Button>}>
        <TextField
          label="Address"
          path="device"
          hint="Like 192.168.1.40, or 192.168.1.40:36866"
          value={address}
          onChange={setAddress}
        />
      </Form>
    </details>
  );
}

function Chooser(): VNode {
  const settings = useQuery('get_sensor', { changed: 'sensor' }).data;
  // A search starts the radio, so it waits to be asked for.
  const [nearby, setNearby] = useState<Nearby>();
  const [search, choice] = [useTask(), useTask()];
  const choose = (change: Input<'save_sensor'>): void => choice.run(() => unit.call('save_sensor', change));
  const look = (): void => void (search.busy || search.run(() => unit.call('get_nearby').then(setNearby)));
  const inUse = settings && isWireless(settings.kind);
  return (
    <>
      <div class="row">
        <Button onPress={look}>{search.busy ? 'Searching…' : 'Search'}</Button>
        {inUse && (
          <>
            <Button look="quiet" onPress={() => choose({ kind: 'tle4966' })}>
              Use the wired ring
            </Button>
            <Button look="quiet" onPress={() => choose({ kind: 'reed' })}>
              Use a reed switch
            </Button>
          </>
        )}
      </div>
      {search.busy && <Note>Pedal now: most sensors sleep until they move.</Note>}
      {nearby && !search.busy && <Found nearby={nearby} chosen={settings?.device} onChoose={choose} />}
      <Problem error={choice.error ?? search.error} />
      {inUse && <OverrideNotes change={{ kind: settings.kind }} />}
      <Address />
    </>
  );
}

export function Wireless({ sensor: { wireless, state, problem } }: { sensor: Health['sensor'] }): VNode {
  const trusted = useTrusted();
  return (
    <Card title="Wireless sensor" wide>
      {wireless && state === 'failed' && <Note tone="bad">{sentence(problem ?? 'it cannot be reached')}</Note>}
      {wireless && state !== 'failed' && (
        <Note tone={wireless.note ? 'plain' : 'good'}>
          {wireless.note ? (
            sentence(wireless.note)
          ) : (
            <>
              Connected to <bdi>{wireless.name}</bdi>.
            </>
          )}
        </Note>
      )}
      {wireless?.cause && <small>{sentence(wireless.cause)}</small>}
      <p>
        A Bluetooth cadence sensor, a smart bike or a trainer on this network can work the keys, with no soldering. A
        wired sensor is much quicker: a wireless one takes a second or two to notice each start and stop, and cannot
        sense reverse.
      </p>
      {trusted ? <Chooser /> : <p>Pair this device to choose one.</p>}
    </Card>
  );
}
