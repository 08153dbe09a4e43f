import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { WifiAttempt, WifiStatus } from '../../protocol/commands/wifi.js';
import { useQuery } from '../state/query.js';
import { useTask } from '../state/task.js';
import { unit } from '../state/unit.js';
import { Button } from '../ui/buttons.js';
import { Badge, Card, Note } from '../ui/card.js';
import { TextField } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { explain, sentence } from '../ui/words.js';

const POLL_MS = 2000;
const NETWORKS_SHOWN = 8;
const STATES = {
  none: ['plain', 'No network'],
  searching: ['warn', 'Searching'],
  connected: ['good', 'Connected'],
} as const;

function Attempt({ ssid, state, error }: WifiAttempt): VNode {
  if (state === 'joined') return <Note tone="good">Joined {ssid}.</Note>;
  if (state === 'failed') return <Note tone="bad">{sentence(error ?? `could not join ${ssid}`)}</Note>;
  return <Note>Joining {ssid}… If this page loses the Holoseat, move to that network and open it again.</Note>;
}

function WifiForm({ status, refresh }: { status: WifiStatus; refresh: () => void }): VNode {
  const [ssid, setSsid] = useState('');
  const [password, setPassword] = useState('');
  const [country, setCountry] = useState('');
  const task = useTask();
  const join = (): Promise<void> =>
    unit.call('set_wifi', { ssid, password, country: country.trim() || undefined }).then(refresh);
  const buttons = (
    <>
      <Button look="primary">Join</Button>
      {status.ssid !== null && (
        <Button
          look="quiet"
          confirm="Really forget?"
          onPress={() => task.run(() => unit.call('forget_wifi').then(refresh))}
        >
          Forget network
        </Button>
      )}
    </>
  );
  return (
    <Form task={task} onSubmit={join} buttons={buttons}>
      {status.ssid !== null && (
        <p>{status.address ? `On ${status.ssid} as ${status.address}.` : `Looking for ${status.ssid}.`}</p>
      )}
      {status.networks.length > 0 && (
        <div class="row" role="group" aria-label="Networks in range">
          {status.networks.slice(0, NETWORKS_SHOWN).map((network) => (
            <Button key={network.ssid} onPress={() => setSsid(network.ssid)}>
              {network.ssid}
            </Button>
          ))}
        </div>
      )}
      <TextField label="Network" path="ssid" value={ssid} onChange={setSsid} />
      <div class="fields">
        <TextField
          label="Password"
          path="password"
          hint="Empty for an open network."
          secret
          value={password}
          onChange={setPassword}
        />
        <TextField label="Country" path="country" hint="Optional, such as DE." value={country} onChange={setCountry} />
      </div>
      {status.attempt && <Attempt {...status.attempt} />}
    </Form>
  );
}

export function Wifi(): VNode {
  const { data, error, refresh } = useQuery('get_wifi', {
    againMs: ({ attempt, state }) => (attempt?.state === 'joining' || state === 'searching' ? POLL_MS : undefined),
  });
  const [tone, state] = data ? STATES[data.state] : [];
  return (
    <Card title="Wi-Fi" corner={state && <Badge tone={tone}>{state}</Badge>}>
      {data ? <WifiForm status={data} refresh={refresh} /> : <p>{error ? explain(error) : 'Asking…'}</p>}
    </Card>
  );
}
