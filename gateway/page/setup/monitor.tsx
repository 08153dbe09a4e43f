import type { VNode } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import type { Input } from '../../client/browser.js';
import { HoloseatError, messageOf } from '../../protocol/errors.js';
import type { Message } from '../../protocol/message.js';
import { parseJson } from '../../protocol/validate.js';
import { Showing } from '../state/query.js';
import { useTask } from '../state/task.js';
import { unit } from '../state/unit.js';
import { Button, Switch } from '../ui/buttons.js';
import { Card } from '../ui/card.js';
import { TextField } from '../ui/fields.js';
import { Form } from '../ui/form.js';

const MAX_LINES = 200;
const ARROWS = { in: '→', out: '←' } as const;

export function Monitor(): VNode {
  const [lines, setLines] = useState<string[]>([]);
  const [withCadence, setWithCadence] = useState(false);
  const [text, setText] = useState('{"event_name":"get_version"}');
  const showing = useContext(Showing);
  const task = useTask();

  const log = (direction: keyof typeof ARROWS, { event_name, data }: Message): void =>
    setLines((last) =>
      [`${ARROWS[direction]} ${event_name} ${JSON.stringify(data) ?? ''}`, ...last].slice(0, MAX_LINES),
    );
  useEffect(() => {
    if (!showing) return;
    return unit.on('monitor', ({ direction, message }) => {
      if (message.event_name !== 'get_access' && (withCadence || message.event_name !== 'cadence'))
        log(direction, message);
    });
  }, [showing, withCadence]);

  async function send(): Promise<void> {
    try {
      const { replies } = await unit.call('send_message', parseJson(text, 'this') as Input<'send_message'>);
      // The others were broadcast, so the monitor has them already.
      for (const reply of replies) if (['reply', 'message'].includes(reply.event_name)) log('out', reply);
    } catch (error) {
      throw new HoloseatError('invalid', messageOf(error), { field: 'message' });
    }
  }
  const buttons = (
    <>
      <Button>Send</Button>
      <Button look="quiet" onPress={() => setLines([])}>
        Clear
      </Button>
    </>
  );
  return (
    <Card
      title="Message monitor"
      corner={<Switch label="Cadence too" on={withCadence} onChange={setWithCadence} />}
      wide
    >
      <pre role="log" aria-live="off" aria-label="Messages, newest first" tabIndex={0}>
        {lines.join('\n')}
      </pre>
      <Form task={task} onSubmit={send} buttons={buttons}>
        <TextField label="Message" path="message" value={text} onChange={setText} />
      </Form>
    </Card>
  );
}
