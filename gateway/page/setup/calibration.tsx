import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import type { SensorSettings } from '../../protocol/commands/sensor.js';
import { HoloseatError } from '../../protocol/errors.js';
import { validate, wholeNumber } from '../../protocol/validate.js';
import { useTrusted } from '../state/access.js';
import { useQuery } from '../state/query.js';
import { useTask } from '../state/task.js';
import { unit } from '../state/unit.js';
import { Button } from '../ui/buttons.js';
import { Badge, Card, Facts, Note } from '../ui/card.js';
import { NumberField } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { measure, movement, type Measurement, type Sensor } from './measure.js';

const TURNS = 10;
const PULSES_TO_BELIEVE = 4;

type Step =
  | { name: 'idle'; outcome?: string }
  | { name: 'forward' | 'count'; from: Sensor }
  | { name: 'ready' }
  | ({ name: 'result' } & Measurement);

interface Page {
  body: ComponentChildren;
  /** The main button, and the step that it leads to. */
  action: string;
  next: () => Promise<Step>;
}

const PLACES = { forward: 1, ready: 2, count: 2, result: 3 } as const;

const readSensor = async (): Promise<Sensor> => (await unit.call('get_health')).sensor;

const Settings = ({ pulsesPerTurn, invertDirection }: SensorSettings): VNode => (
  <Facts
    look="standing"
    facts={{ 'Pulses a turn': pulsesPerTurn, Direction: invertDirection ? 'Inverted' : 'Normal' }}
  />
);

export function Calibration({ sensor }: { sensor: Sensor }): VNode {
  const [step, setStep] = useState<Step>({ name: 'idle' });
  const [turns, setTurns] = useState<number | string>(TURNS);
  const settings = useQuery('get_sensor', { changed: 'sensor' }).data;
  const trusted = useTrusted();
  const task = useTask();

  // A restart, or a change of the settings from elsewhere, zeroes the counters that a count is measured from.
  useLayoutEffect(() => {
    if (step.name !== 'count') return;
    const giveUp = (cause: string): void =>
      setStep({ name: 'idle', outcome: `${cause} during the count. Calibrate again.` });
    const stops = [
      unit.on('connection', ({ connected }) => connected || giveUp('The connection broke')),
      unit.on('changed', ({ what }) => what === 'sensor' && giveUp('The sensor was set from elsewhere')),
    ];
    return () => stops.forEach((stop) => stop());
  }, [step]);
  useEffect(() => {
    if (step.name !== 'forward') return;
    const { pulses, invertDirection } = movement(step.from, sensor);
    if (pulses < PULSES_TO_BELIEVE && pulses >= 0) return;
    setStep(invertDirection === undefined || pulses < 0 ? { name: 'forward', from: sensor } : { name: 'ready' });
  }, [sensor]);

  function page(): Page {
    switch (step.name) {
      case 'idle':
        return {
          body: (
            <>
              {settings && <Settings {...settings} />}
              {step.outcome ? (
                <Note>{step.outcome}</Note>
              ) : (
                <p>Calibrate if the cadence reads wrong, or forward reads as reverse.</p>
              )}
            </>
          ),
          action: 'Calibrate',
          next: async () => ({ name: 'forward', from: await readSensor() }),
        };
      case 'forward':
        return {
          body: <Note>Pedal forward for a few turns.</Note>,
          action: 'Next',
          next: () =>
            Promise.reject(
              new HoloseatError(
                'invalid',
                'the sensor has seen no steady pedalling yet; pedal on, or check that it sits close to the ring',
              ),
            ),
        };
      case 'ready':
        return {
          body: <Note tone="good">The sensor sees you. Now stop, with one pedal at the bottom.</Note>,
          action: 'Start counting',
          async next() {
            setTurns(TURNS);
            return { name: 'count', from: await readSensor() };
          },
        };
      case 'count':
        return {
          body: (
            <>
              <Note>Pedal {TURNS} turns forward, and stop with the same pedal at the bottom.</Note>
              <NumberField label="Turns you made" path="turns" value={turns} onChange={setTurns} />
            </>
          ),
          action: 'Done',
          next: async () => ({
            name: 'result',
            ...measure(step.from, await readSensor(), validate(wholeNumber(1, 1000), turns, 'turns')),
          }),
        };
      case 'result':
        return {
          body: (
            <>
              <Settings {...step.settings} />
              {step.doubtful && (
                <Note tone="warn">
                  The count came to {step.doubtful.toFixed(1)} pulses a turn, so it may be out. Try again to be sure.
                </Note>
              )}
            </>
          ),
          action: trusted ? 'Save' : 'Use until restart',
          async next() {
            await unit.call(trusted ? 'save_sensor' : 'set_sensor', step.settings);
            return {
              name: 'idle',
              outcome: trusted ? 'Calibrated and saved.' : 'Calibrated until restart. Pair this device to save it.',
            };
          },
        };
    }
  }

  useEffect(task.clear, [step.name]);
  const { body, action, next } = page();
  const buttons = (
    <>
      <Button look="primary">{action}</Button>
      {step.name !== 'idle' && (
        <Button look="quiet" onPress={() => setStep({ name: 'idle' })}>
          Cancel
        </Button>
      )}
    </>
  );
  return (
    <Card title="Calibration" corner={step.name !== 'idle' && <Badge>Step {PLACES[step.name]} of 3</Badge>}>
      <Form task={task} onSubmit={() => next().then(setStep)} buttons={buttons}>
        {body}
      </Form>
    </Card>
  );
}
