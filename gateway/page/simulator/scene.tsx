import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { SimulatorState } from '../../protocol/commands/simulator.js';
import { Keycaps } from '../keys/labels.js';
import { HEIGHT, paint, WIDTH } from './landscape.js';
import { advance, paceOf, type Pose } from './walk.js';

/** A page that was hidden carries on from where it was. */
const LONGEST_FRAME_MS = 250;

/** A stand-in for a game. It knows nothing of the pedals: only what the virtual Feather would send to a PC. */
export function Scene({ hid }: { hid: SimulatorState['hid'] | undefined }): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [pose, setPose] = useState<Pose>({ eastM: 0, northM: 0, headingRad: 0, travelledM: 0 });
  const { aheadMPerS, turnRadPerS } = hid ? paceOf(hid) : { aheadMPerS: 0, turnRadPerS: 0 };

  useLayoutEffect(() => {
    if (!aheadMPerS && !turnRadPerS) return;
    let lastMs = performance.now();
    let frame = requestAnimationFrame(function step() {
      const nowMs = performance.now();
      const seconds = Math.min(nowMs - lastMs, LONGEST_FRAME_MS) / 1000;
      lastMs = nowMs;
      setPose((last) => advance(last, { aheadMPerS, turnRadPerS }, seconds));
      frame = requestAnimationFrame(step);
    });
    return () => cancelAnimationFrame(frame);
  }, [aheadMPerS, turnRadPerS]);
  useLayoutEffect(() => {
    const pen = canvas.current?.getContext('2d');
    if (pen) paint(pen, pose);
  }, [pose]);

  const degrees = ((Math.round((pose.headingRad * 180) / Math.PI) % 360) + 360) % 360;
  return (
    <figure class="scene">
      <canvas
        ref={canvas}
        width={WIDTH}
        height={HEIGHT}
        role="img"
        aria-label="A meadow, walked by what the PC receives"
      />
      <div class="row tight">
        <Keycaps device="keyboard" actions={hid?.keys ?? []} />
      </div>
      <figcaption>
        {pose.travelledM.toFixed(0)} m · heading {degrees}°
      </figcaption>
    </figure>
  );
}
