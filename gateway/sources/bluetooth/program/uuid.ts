/** noble gives a 16-bit UUID as hex digits, but some devices send it in the long form. */
export function shortUuid(text: string): number | undefined {
  const digits = /^(?:([0-9a-f]{1,4})|0000([0-9a-f]{4})00001000800000805f9b34fb)$/.exec(text);
  return digits ? parseInt(digits[1] ?? digits[2] ?? '', 16) : undefined;
}

export const isAmong = (text: string, uuids: number[]): boolean => uuids.includes(shortUuid(text) ?? -1);
