import type { VNode } from 'preact';
import type { CameraStatus } from '../../protocol/steering.js';
import { useTrusted } from '../state/access.js';
import { useEdits } from '../state/edits.js';
import { useTask } from '../state/task.js';
import { unit } from '../state/unit.js';
import { Button } from '../ui/buttons.js';
import { SelectField, TextField } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { DeviceCard, type Watched } from './device.js';

const FRAME = { width: 316, height: 208 };
const BAUD_RATES = [19_200, 38_400, 57_600, 115_200, 230_400];
const SIGNATURES = [1, 2, 3, 4, 5, 6, 7];
const POSITIONS = [
  ['front', 'In front'],
  ['behind', 'Behind'],
] as const;

const numbered = (values: number[]): [number, string][] => [...new Set(values)].map((value) => [value, String(value)]);

function sighting({ state, lean }: CameraStatus): string {
  if (state !== 'tracking') return state === 'searching' ? 'No marker in view' : 'Looking for the camera…';
  return lean ? `Leaning ${Math.abs(lean)}% ${lean < 0 ? 'left' : 'right'}` : 'Upright';
}

export function Camera(watched: Watched): VNode {
  const { report, refresh } = watched;
  const { shown, edits, isSaved, edit } = useEdits(report.camera);
  const task = useTask();
  const trusted = useTrusted();
  const { port, baudRate, signature, position, centreX } = shown;
  const { marker } = report.status.camera;

  const buttons = (
    <>
      <Button disabled={!trusted} onPress={() => task.run(() => unit.call('calibrate_steering').then(refresh))}>
        Take this as upright
      </Button>
      <Button look="primary" disabled={!trusted || isSaved}>
        Save
      </Button>
    </>
  );
  return (
    <DeviceCard
      {...watched}
      device="camera"
      title="Lean to steer"
      about="A Pixy2 camera follows a coloured marker on the rider, so that leaning steers. Teach the camera the colour first."
    >
      <p>{sighting(report.status.camera)}</p>
      <svg class="frame" viewBox={`0 0 ${FRAME.width} ${FRAME.height}`} role="img" aria-label="What the camera sees">
        <line x1={centreX} x2={centreX} y2={FRAME.height} />
        {marker && (
          <rect
            x={marker.x - marker.width / 2}
            y={marker.y - marker.height / 2}
            width={marker.width}
            height={marker.height}
            rx={4}
          />
        )}
      </svg>
      <Form task={task} onSubmit={() => unit.call('save_steering', { camera: edits }).then(refresh)} buttons={buttons}>
        <div class="fields">
          <TextField label="Serial port" path="camera.port" value={port} onChange={(port) => edit({ port })} />
          <SelectField
            label="Baud rate"
            options={numbered([...BAUD_RATES, baudRate])}
            value={baudRate}
            onChange={(baudRate) => edit({ baudRate })}
          />
          <SelectField
            label="Colour signature"
            options={numbered(SIGNATURES)}
            value={signature}
            onChange={(signature) => edit({ signature })}
          />
          <SelectField
            label="Camera stands"
            options={POSITIONS}
            value={position}
            onChange={(position) => edit({ position })}
          />
        </div>
      </Form>
    </DeviceCard>
  );
}
