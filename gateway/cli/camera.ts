import { type Block, type LineFeatures, Pixy2 } from '../pixy2/index.js';
import { HoloseatError } from '../protocol/errors.js';
import { readArguments } from './program.js';

const USAGE = `
Usage: holoseat camera version|blocks|lines --port PATH [options]

Prints what a Pixy2 camera on a serial port sees.

  --port PATH   the serial port, such as /dev/ttyUSB0
  --baud N      the camera's UART baud rate (19200)
  --watch       go on printing each change until Ctrl+C
  --json        print JSON, one line a frame
`;

const WATCH_PAUSE_MS = 100;

type View = (camera: Pixy2) => Promise<{ data: unknown; lines: string[] }>;

const VIEWS: Record<string, View> = {
  async version(camera) {
    const data = await camera.getVersion();
    return { data, lines: [`firmware ${data.firmware} ${data.type}, hardware 0x${data.hardware.toString(16)}`] };
  },
  async blocks(camera) {
    const data = await camera.getBlocks();
    return { data, lines: data.map(describeBlock) };
  },
  async lines(camera) {
    const data = await camera.getAllFeatures();
    return { data, lines: describeFeatures(data) };
  },
};

function describeBlock({ signature, x, y, width, height, angleDeg, index, ageFrames }: Block): string {
  const kind = signature > 7 ? `colour code ${signature.toString(8)}, angle ${angleDeg},` : `signature ${signature}`;
  return `${kind} at (${x}, ${y}), size ${width}x${height}, index ${index}, age ${ageFrames}`;
}

function describeFeatures({ vectors, intersections, barcodes }: LineFeatures): string[] {
  const doubt = (valid: boolean): string => (valid ? '' : ', unconfirmed');
  return [
    ...vectors.map((v) => `vector (${v.x0}, ${v.y0}) to (${v.x1}, ${v.y1}), index ${v.index}${doubt(v.valid)}`),
    ...intersections.map(({ x, y, branches }) =>
      [`intersection at (${x}, ${y})`, ...branches.map((b) => `line ${b.index} at ${b.angleDeg} degrees`)].join(', '),
    ),
    ...barcodes.map(({ x, y, code, valid }) => `barcode ${code} at (${x}, ${y})${doubt(valid)}`),
  ];
}

export async function run(args: string[]): Promise<void> {
  const options = {
    port: { type: 'string' },
    baud: { type: 'string' },
    watch: { type: 'boolean' },
    json: { type: 'boolean' },
  } as const;
  const { values, positionals } = readArguments(args, USAGE, options, 1);
  const [name = ''] = positionals;
  const view = Object.hasOwn(VIEWS, name) ? VIEWS[name] : undefined;
  if (!view)
    throw new HoloseatError('invalid', `say what to show: version, blocks or lines${name && `, not "${name}"`}`);
  if (!values.port) throw new HoloseatError('invalid', '--port is missing; give one such as --port /dev/ttyUSB0');
  if (values.baud !== undefined && !/^[1-9]\d{2,6}$/.test(values.baud)) {
    throw new HoloseatError('invalid', `--baud must be a baud rate such as 19200, not "${values.baud}"`);
  }

  const camera = await Pixy2.open(values.port, { baudRate: values.baud ? Number(values.baud) : undefined });
  try {
    for (let shown = ''; ; await new Promise((resolve) => setTimeout(resolve, WATCH_PAUSE_MS))) {
      const { data, lines } = await view(camera);
      const text = values.json ? JSON.stringify(data) : lines.join('\n') || `no ${name} in view`;
      if (text !== shown) console.log((shown = text));
      if (!values.watch) break;
    }
  } finally {
    await camera.close();
  }
}
