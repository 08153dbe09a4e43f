// @ts-check
// Reads reports as a PC does, through the device's own descriptor. It shares no code with the gateway or firmware.

/**
 * @typedef {object} Field one Input item
 * @property {number} page
 * @property {number[]} usages
 * @property {number} flags
 * @property {number} min
 * @property {number} max
 * @property {number} bits of each value
 * @property {number} count
 * @typedef {{ application: number, fields: Field[] }} Layout `application` is the top-level collection's usage
 * @typedef {{ page: number, usage: number, value: number | null, relative: boolean }} Control null is a null state
 */

const ITEM = {
  input: 0x80,
  collection: 0xa0,
  endCollection: 0xc0,
  page: 0x04,
  min: 0x14,
  max: 0x24,
  bits: 0x74,
  reportId: 0x84,
  count: 0x94,
  usage: 0x08,
  firstUsage: 0x18,
  lastUsage: 0x28,
};
const FLAG = { constant: 0x01, variable: 0x02, relative: 0x04, nullState: 0x40 };

/**
 * @param {Buffer} descriptor
 * @returns {Map<number, Layout>} by report id
 */
export function parseDescriptor(descriptor) {
  const layouts = new Map();
  const globals = { page: 0, min: 0, max: 0, bits: 0, count: 0 };
  /** @type {number[]} */
  let usages = [];
  let [reportId, application, depth] = [0, 0, 0];
  for (let at = 0; at < descriptor.length;) {
    const prefix = descriptor.readUInt8(at++);
    const [item, size] = [prefix & 0xfc, (prefix & 3) === 3 ? 4 : prefix & 3];
    const value = size && descriptor.readUIntLE(at, size);
    const signed = size && descriptor.readIntLE(at, size);
    at += size;

    if (item === ITEM.page) globals.page = value;
    if (item === ITEM.min) globals.min = signed;
    if (item === ITEM.max) globals.max = signed;
    if (item === ITEM.bits) globals.bits = value;
    if (item === ITEM.count) globals.count = value;
    if (item === ITEM.reportId) reportId = value;
    if (item === ITEM.usage || item === ITEM.firstUsage) usages.push(value);
    if (item === ITEM.lastUsage) for (let next = (usages.at(-1) ?? 0) + 1; next <= value; next++) usages.push(next);
    if (item === ITEM.collection && depth++ === 0) application = usages[0] ?? 0;
    if (item === ITEM.endCollection) depth--;
    if (item === ITEM.input) {
      if (!layouts.has(reportId)) layouts.set(reportId, { application, fields: [] });
      layouts.get(reportId).fields.push({ ...globals, usages, flags: value });
    }
    const isMainItem = (prefix & 0x0c) === 0;
    if (isMainItem) usages = [];
  }
  if (depth !== 0) throw new Error('the descriptor leaves a collection open');
  return layouts;
}

/**
 * Throws on a report that does not fit the descriptor.
 * @param {Map<number, Layout>} layouts
 * @param {Buffer} report starting with its id
 * @returns {{ application: number, controls: Control[] }}
 */
export function decodeReport(layouts, report) {
  const layout = layouts.get(report.readUInt8(0));
  const bitCount = layout?.fields.reduce((sum, { bits, count }) => sum + bits * count, 8);
  if (!layout || bitCount !== report.length * 8) throw new Error(`no layout fits report ${report.toString('hex')}`);

  let rest = BigInt(`0x${Buffer.from(report).reverse().toString('hex')}`) >> 8n;
  /** @type {Control[]} */
  const controls = [];
  for (const { page, usages, flags, min, max, bits, count } of layout.fields) {
    for (let i = 0; i < count; i++, rest >>= BigInt(bits)) {
      if (flags & FLAG.constant) continue;
      const value = Number(min < 0 ? BigInt.asIntN(bits, rest) : BigInt.asUintN(bits, rest));
      const inRange = value >= min && value <= max;
      if (!inRange && !(flags & FLAG.nullState)) throw new Error(`${value} is outside ${min}..${max}`);
      const relative = Boolean(flags & FLAG.relative);
      if (flags & FLAG.variable)
        controls.push({ page, usage: usages[i] ?? 0, value: inRange ? value : null, relative });
      else if (usages[value - min]) controls.push({ page, usage: usages[value - min] ?? 0, value: 1, relative });
    }
  }
  return { application: layout.application, controls };
}
