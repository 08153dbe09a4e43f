const MAX_NAME_CHARACTERS = 64;

/** Control characters, line breaks, and invisible ones such as those that turn the text around. */
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;

/** A device's name for itself, fit for a log, a terminal or a list. Anyone may have made it up. */
export function cleanName(name: string): string {
  const printable = name.replace(UNPRINTABLE, ' ').replace(/\s+/g, ' ').trim();
  return [...printable].slice(0, MAX_NAME_CHARACTERS).join('').trimEnd();
}
