import type { Handlers } from '../../../controller/dispatcher.js';
import type { Role } from '../../../core/access/rules.js';
import { serialPort } from '../../../platform/serial/port.js';
import { HoloseatError } from '../../../protocol/errors.js';
import { STEERING_DEFAULTS } from '../../../protocol/steering.js';
import type { SimulatorNames, SteeringHardware } from '../feature.js';
import type { Steering } from '../steering.js';
import { VirtualCamera } from './camera.js';
import { VirtualPad } from './joypad.js';

/** The virtual camera's port. Any other name is a real serial port, as on a real unit. */
const PORT = 'simulator';

/** The virtual camera and pad, with the commands that work them. */
export class VirtualSteering implements SteeringHardware {
  readonly defaults = { ...STEERING_DEFAULTS, camera: { ...STEERING_DEFAULTS.camera, port: PORT } };
  readonly pads = new VirtualPad();
  private readonly camera = new VirtualCamera();

  /** `authorizeLean` throws if the caller may not switch the camera on and lean. */
  constructor(private readonly authorizeLean: (role: Role) => void = () => {}) {}

  cameraPort: SteeringHardware['cameraPort'] = (port, baudRate) =>
    port === PORT ? this.camera.open : serialPort(port, baudRate);

  handlers(steering: Steering): Handlers<SimulatorNames> {
    return {
      simulate_lean: ({ lean }, { role }) => {
        const { enabled, port, position } = steering.settings.camera;
        if (enabled && port !== PORT) {
          throw new HoloseatError('conflict', `a camera on ${port} is in use; switch it off to lean the virtual rider`);
        }
        this.authorizeLean(role);
        this.camera.lean(lean !== null && position === 'behind' ? -lean : lean);
        return steering.change({ camera: { enabled: true, port: PORT } });
      },
      simulate_joypad: ({ pressed }) => {
        this.pads.press(pressed.map((input) => input.toLowerCase()));
        return steering.change({ joypad: { enabled: true } });
      },
    };
  }
}
