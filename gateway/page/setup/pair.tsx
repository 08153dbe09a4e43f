import type { VNode } from 'preact';
import { useContext, useState } from 'preact/hooks';
import { AccessContext } from '../state/access.js';
import { useTask } from '../state/task.js';
import { Button } from '../ui/buttons.js';
import { Note } from '../ui/card.js';
import { TextField } from '../ui/fields.js';
import { Form } from '../ui/form.js';

export function Pair(): VNode {
  const { pair } = useContext(AccessContext);
  const [name, setName] = useState(/Mobi/.test(navigator.userAgent) ? 'My phone' : 'My computer');
  const task = useTask();
  return (
    <Form task={task} onSubmit={() => pair(name)} buttons={<Button look="primary">Pair</Button>}>
      <TextField label="Name of this device" path="name" value={name} onChange={setName} />
      {task.busy && <Note tone="good">The Holoseat's light is blinking. Hold its Enable button for 3 seconds.</Note>}
    </Form>
  );
}
