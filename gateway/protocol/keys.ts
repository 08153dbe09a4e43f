/** Runs of `KeyboardEvent.code` names, each starting at a usage of the HID keyboard page. */
const CODE_RUNS: readonly [firstUsage: number, codes: string][] = [
  [0x04, [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'].map((letter) => `Key${letter}`).join(' ')],
  [0x1e, [...'1234567890'].map((digit) => `Digit${digit}`).join(' ')],
  [0x28, 'Enter Escape Backspace Tab Space Minus Equal BracketLeft BracketRight Backslash IntlHash'],
  [0x33, 'Semicolon Quote Backquote Comma Period Slash CapsLock F1 F2 F3 F4 F5 F6 F7 F8 F9 F10 F11 F12'],
  [0x46, 'PrintScreen ScrollLock Pause Insert Home PageUp Delete End PageDown ArrowRight ArrowLeft ArrowDown ArrowUp'],
  [0x53, 'NumLock NumpadDivide NumpadMultiply NumpadSubtract NumpadAdd NumpadEnter'],
  [0x59, [...'1234567890'].map((digit) => `Numpad${digit}`).join(' ')],
  [0x63, 'NumpadDecimal IntlBackslash ContextMenu Power NumpadEqual F13 F14 F15 F16 F17 F18 F19 F20 F21 F22 F23 F24'],
  [0x74, 'Open Help Props Select Abort Again Undo Cut Copy Paste Find AudioVolumeMute AudioVolumeUp AudioVolumeDown'],
  [0x85, 'NumpadComma'],
  [0x87, 'IntlRo KanaMode IntlYen Convert NonConvert'],
  [0x90, 'Lang1 Lang2 Lang3 Lang4 Lang5'],
  [0xb6, 'NumpadParenLeft NumpadParenRight'],
  [0xbb, 'NumpadBackspace'],
  [0xcc, 'NumpadHash'],
  [0xd0, 'NumpadMemoryStore NumpadMemoryRecall NumpadMemoryClear NumpadMemoryAdd NumpadMemorySubtract'],
  [0xd8, 'NumpadClear NumpadClearEntry'],
  [0xe0, 'ControlLeft ShiftLeft AltLeft MetaLeft ControlRight ShiftRight AltRight MetaRight'],
];

const COMMON_NAMES: Readonly<Record<string, readonly string[]>> = {
  ControlLeft: ['ctrl', 'control', 'lctrl'],
  ControlRight: ['rctrl'],
  ShiftLeft: ['shift', 'lshift'],
  ShiftRight: ['rshift'],
  AltLeft: ['alt', 'option', 'lalt'],
  AltRight: ['altgr', 'ralt'],
  MetaLeft: ['meta', 'win', 'windows', 'cmd', 'command', 'super', 'gui', 'OSLeft'],
  MetaRight: ['OSRight'],
  ArrowUp: ['up'],
  ArrowDown: ['down'],
  ArrowLeft: ['left'],
  ArrowRight: ['right'],
  Enter: ['return'],
  Escape: ['esc'],
  Delete: ['del'],
  Insert: ['ins'],
  PageUp: ['pgup'],
  PageDown: ['pgdn'],
  ContextMenu: ['menu'],
  Space: [' ', 'spacebar'],
  Minus: ['-'],
  Equal: ['='],
  BracketLeft: ['['],
  BracketRight: [']'],
  Backslash: ['\\'],
  Semicolon: [';'],
  Quote: ["'"],
  Backquote: ['`'],
  Comma: [','],
  Period: ['.'],
  Slash: ['/'],
  NumpadMultiply: ['NumpadStar'],
  Lang3: ['Katakana'],
  Lang4: ['Hiragana'],
};

export const FIRST_MODIFIER = 0xe0;

const codes = new Map<number, string>();
const usages = new Map<string, number>();
for (const [firstUsage, run] of CODE_RUNS) {
  for (const [index, code] of run.split(' ').entries()) {
    codes.set(firstUsage + index, code);
    for (const name of [code, code.replace(/^(Key|Digit)/, ''), ...(COMMON_NAMES[code] ?? [])]) {
      usages.set(name.toLowerCase(), firstUsage + index);
    }
  }
}

/** The HID usage of a key by any of its names, in any letter case. */
export const usageOf = (name: string): number | undefined => usages.get(name.toLowerCase());

/** The `KeyboardEvent.code` name of a usage. */
export const codeOf = (usage: number): string | undefined => codes.get(usage);
