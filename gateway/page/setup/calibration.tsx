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
import { counted } from '../ui/words.js';
import { inversionIn, KIND_NAMES, measure, passTimesIn, type Measurement, type Sensor } from './measure.js';
import type { Reading } from './passes.js';
import { KindField, OverrideNotes, SensorForm } from './sensor.js';

const TURNS = 10;

/** The pins' readings from its start on. The unit keeps only the latest, so they are fetched as they come. */
class Recording {
  readonly readings: Reading[] = [];
  private hasGap = false;

  private constructor(private total: number) {}

  static async start(): Promise<Recording> {
    return new Recording((await unit.call('get_readings', {})).total);
  }

  async catchUp(): Promise<readonly Reading[]> {
    const { total, readings } = await unit.call('get_readings', { after: this.total });
    // Another answer may have come meanwhile.
    const fresh = total - this.total;
    if (fresh > 0) {
      this.hasGap ||= fresh > readings.length;
      this.readings.push(...readings.slice(-fresh));
      this.total = total;
    }
    if (this.hasGap)
      throw new HoloseatError('invalid', 'part of the count was lost; keep this page open, and count again');
    return this.readings;
  }
}

type Step =
  | { name: 'idle'; outcome?: string }
  | { name: 'ready' }
  | { name: 'count' | 'direction'; recording: Recording }
  | ({ name: 'result'; measureAs: (kind?: SensorSettings['kind']) => Measurement } & Measurement);

interface Page {
  body: ComponentChildren;
  /** The main button, and the step that it leads to. */
  action: string;
  next: () => Promise<Step>;
}

const PLACES = { ready: 1, count: 2, result: 3, direction: 3 } as const;
const SAVED: Step = { name: 'idle', outcome: 'Calibrated and saved.' };

function Settings({ kind, pulsesPerTurn, invertDirection }: Measurement['settings']): VNode {
  const direction = invertDirection === undefined ? 'Found next' : invertDirection ? 'Inverted' : 'Normal';
  const facts = { 'Pulses a turn': pulsesPerTurn, Direction: kind === 'reed' ? 'Always forward' : direction };
  return <Facts look="standing" facts={{ Sensor: KIND_NAMES[kind], ...facts }} />;
}

export function Calibration({ sensor }: { sensor: Sensor }): VNode {
  const [step, setStep] = useState<Step>({ name: 'idle' });
  const [turns, setTurns] = useState<number | string>(TURNS);
  const [pulses, setPulses] = useState(0);
  const settings = useQuery('get_sensor', { changed: 'sensor' }).data;
  const trusted = useTrusted();
  const task = useTask();

  // A restart, or a change of the sensor from elsewhere, breaks the recording.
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
  // Health comes once a second. What fails here fails again, and is shown, when the button is pressed.
  useEffect(() => {
    if (step.name !== 'count') return;
    step.recording.catchUp().then(
      (readings) => setPulses(passTimesIn(readings).length),
      () => {},
    );
  }, [sensor]);

  function checkSensor(): void {
    if (sensor.state === 'failed') throw new HoloseatError('invalid', sensor.problem ?? 'the sensor has failed');
  }

  function resultPage(result: Step & { name: 'result' }): Page {
    const found = result.settings;
    const needsPairing = !trusted && found.kind !== sensor.kind;
    const judgeAs = (kind: SensorSettings['kind']): void =>
      task.run(() => setStep({ ...result, ...result.measureAs(kind) }));
    return {
      body: (
        <>
          <Settings {...found} />
          {result.doubts.map((doubt) => (
            <Note key={doubt} tone="warn">
              {doubt}
            </Note>
          ))}
          <KindField value={found.kind} onChange={judgeAs} />
          {trusted && <OverrideNotes change={found} />}
          {needsPairing && (
            <Note tone="warn">
              Another kind of sensor needs a paired device. Pair this one above; the result waits here.
            </Note>
          )}
        </>
      ),
      action: trusted || needsPairing ? 'Save' : 'Use until restart',
      async next() {
        await unit.call(trusted ? 'save_sensor' : 'set_sensor', found);
        if (found.invertDirection === undefined) return { name: 'direction', recording: await Recording.start() };
        return trusted ? SAVED : { name: 'idle', outcome: 'Calibrated until restart. Pair this device to save it.' };
      },
    };
  }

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
                <p>Calibrate for a new bike, or if the cadence reads wrong, or forward reads as reverse.</p>
              )}
            </>
          ),
          action: 'Calibrate',
          next: () => Promise.resolve({ name: 'ready' }),
        };
      case 'ready':
        return {
          body: <Note>Stop with one pedal at the bottom, and the flywheel still.</Note>,
          action: 'Start counting',
          async next() {
            checkSensor();
            setTurns(TURNS);
            setPulses(0);
            return { name: 'count', recording: await Recording.start() };
          },
        };
      case 'count':
        return {
          body: (
            <>
              <Note>Pedal {TURNS} turns forward, and stop with the same pedal at the bottom.</Note>
              <p>{counted(pulses, 'pulse')} so far.</p>
              <NumberField label="Turns you made" path="turns" value={turns} onChange={setTurns} />
            </>
          ),
          action: 'Done',
          async next() {
            checkSensor();
            const made = validate(wholeNumber(1, 1000), turns, 'turns');
            const [readings, live] = await Promise.all([step.recording.catchUp(), unit.call('get_sensor')]);
            const measureAs = (kind?: SensorSettings['kind']): Measurement => measure(readings, made, live, kind);
            return { name: 'result', measureAs, ...measureAs() };
          },
        };
      case 'result':
        return resultPage(step);
      case 'direction':
        return {
          body: <Note>The direction pin is read from here on. Pedal forward for a few turns.</Note>,
          action: 'Done',
          async next() {
            const invertDirection = inversionIn(await step.recording.catchUp());
            if (invertDirection === undefined) {
              throw new HoloseatError(
                'invalid',
                "no steady direction yet; pedal on, or check the direction pin's wire",
              );
            }
            await unit.call('save_sensor', { invertDirection });
            return SAVED;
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
      {step.name === 'idle' && trusted && settings && (
        <details class="by-hand" open={sensor.state === 'failed' || undefined}>
          <summary>Choose the sensor and its pins</summary>
          <SensorForm settings={settings} />
        </details>
      )}
    </Card>
  );
}
