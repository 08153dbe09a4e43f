// @ts-check
// Reads a wired Xbox 360 pad's input report, by tables 53 and 54 of Microsoft's [MS-XUSBI].

const BUTTONS = 'up down left right start back leftStick rightStick lb rb guide binding a b x y'.split(' ');

/**
 * @typedef {Record<'leftTrigger' | 'rightTrigger' | 'leftX' | 'leftY' | 'rightX' | 'rightY', number>} XboxAxes
 * @typedef {{ buttons: string[], axes: XboxAxes }} XboxPad triggers go to 255; right and up are positive
 */

/** @type {(bytes: Buffer) => XboxPad} */
export function decodeXusb(bytes) {
  const isInputReport = bytes.length === 20 && bytes[0] === 0 && bytes[1] === 20;
  if (!isInputReport || bytes.subarray(14).some(Boolean)) throw new Error(`no XUSB report: ${bytes.toString('hex')}`);
  return {
    buttons: BUTTONS.filter((_, bit) => (bytes.readUInt16LE(2) >> bit) & 1),
    axes: {
      leftTrigger: bytes.readUInt8(4),
      rightTrigger: bytes.readUInt8(5),
      leftX: bytes.readInt16LE(6),
      leftY: bytes.readInt16LE(8),
      rightX: bytes.readInt16LE(10),
      rightY: bytes.readInt16LE(12),
    },
  };
}

export const restingXboxPad = () => decodeXusb(Buffer.concat([Buffer.of(0, 20)], 20));
