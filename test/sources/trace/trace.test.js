import { HoloseatError } from '#gateway/protocol/errors.js';
import { parseTrace } from '#gateway/sources/trace/parse.js';
import { TraceRecorder } from '#gateway/sources/trace/trace.js';
import { play, Timeline } from '../../core/cadence/timeline.js';
import { seeded } from '../../support/random.js';
import t from '../../support/tap.js';

function read(file) {
  const { kind, samples } = parseTrace(Buffer.from(file));
  return { kind, rows: [...samples].map(({ ms, speed, direction }) => [Number(ms.toFixed(3)), speed, direction]) };
}

/** A table as some editor or spreadsheet might save it. */
function saved(random, header, rows) {
  const separator = random.pick([',', ';', '\t']);
  const quoted = random.chance(0.3);
  const comma = random.chance(0.5) && (quoted || separator !== ',');
  const [scientific, padded, trailing] = [random.chance(0.3), random.chance(0.3), random.pick(['', separator])];
  const order = rows[0]
    .map((_, column) => [random.fraction(), column])
    .sort()
    .map(([, column]) => column);
  const spell = (value) => {
    const text = typeof value === 'number' && scientific ? value.toExponential().toUpperCase() : String(value);
    const cell = comma ? text.replace('.', ',') : text;
    return quoted ? `"${cell}"` : padded ? ` ${cell} ` : cell;
  };
  const lineOf = (cells) => order.map((column) => spell(cells[column])).join(separator) + trailing;
  const lines = [
    ...(random.chance(0.3) ? [`sep=${separator}`] : []),
    ...(random.chance(0.3)
      ? [random.pick(['Zoë’s ride', '3rd ride, fast', '# exported', 'My time and speed log'])]
      : []),
    ...(header ? [lineOf(header.map((name) => (random.chance(0.5) ? name.toUpperCase() : name)))] : []),
    ...rows.flatMap((row) => [
      lineOf(row),
      ...(random.chance(0.1) ? [random.pick(['', ' ', separator.repeat(2)])] : []),
    ]),
  ];
  const end = random.pick(['\n', '\r\n', '\r']);
  const text = lines.join(end) + random.pick(['', end]);
  return random.pick([Buffer.from(text), Buffer.from(`\uFEFF${text}`), Buffer.from(`\uFEFF${text}`, 'utf16le')]);
}

t.test('levels are read with their times in milliseconds', async (t) => {
  const rows = [
    [0, 0, 1],
    [512.3, 1, 0],
  ];
  for (const file of [
    'time,speed,direction\n0,0,1\n0.5123,1,0\n',
    'Time [s],Speed,Direction,Note\n0,FALSE,TRUE,"left, then right"\n.5123,1.0,0.0,\n',
    'time  speed  direction\n0  0  1\n0.5123  1  0\n',
  ]) {
    t.strictSame(read(file), { kind: 'tle4966', rows }, file.split('\n')[0]);
  }
});

t.test('a trace without direction levels is from a reed switch', async (t) => {
  const reed = {
    kind: 'reed',
    rows: [
      [0, 1, 1],
      [500, 0, 1],
      [502, 1, 1],
      [750, 0, 1],
      [752, 1, 1],
    ],
  };
  t.strictSame(read('0.5\n0.25\n'), reed);
  t.strictSame(read('time,speed\n0,1\n.5,0\n.502,1\n.75,0\n.752,1'), reed);
  t.strictSame(read('time,speed,direction\n0,1,\n.5,0,\n.502,1,\n.75,0,\n.752,1,'), reed);
});

t.test('a Markdown fence, a row of units and a title change nothing', async (t) => {
  const [header, rows, intervals] = ['time,speed,direction\n', '0,0,1\n0.5,1,1\n', '0.25\n0.5\n'];
  const fenced = (text) => [
    `\`\`\`\n${text}\`\`\``,
    `It drops at about 0.25\n\n  \`\`\`csv\n${text}  \`\`\`\nThanks, 2 of us saw it.\n`,
    `~~~~ text\r\n${text}~~~~\r\n`,
    `\`\`\`csv\n${text}`,
  ];
  const units = ['s,,', '-,-,-', ',level,level', '[s],[-],[-]', '(seconds),level,level', '"sec","0/1","0/1"'];
  const titles = [
    's',
    '[s]',
    'interval\n-',
    'interval\n(s)',
    'Ride 2',
    '12.5 km ride',
    'Holoseat 0.3 trace',
    'Log 1.5.2026',
    'Gear 5.317',
  ];
  for (const [clean, files] of [
    [header + rows, [...fenced(header + rows), ...units.map((row) => `${header}${row}\n${rows}`)]],
    [header + rows, [`${header}ms,,\n0,0,1\n500,1,1`]],
    [intervals, [...fenced(intervals), ...titles.map((title) => `${title}\n${intervals}`)]],
    [intervals, ['ms\n250\n500', 'Interval (ms)\n250\n500', '[µs]\n250000\n500000']],
  ]) {
    for (const file of files) t.strictSame(read(file), read(clean), JSON.stringify(file));
  }
});

t.test('a bad trace is refused with its line and value', async (t) => {
  const header = 'time,speed,direction\n';
  for (const [file, message] of [
    ['', /^the file is empty/],
    ['\n ,,\n', /^the file is empty/],
    [header, /^line 1: the header has no rows/],
    [`${header}1.5,0,1\n\n1.25,1,1`, /^line 4: time goes back from "1.5" to "1.25"/],
    [`${header}0,2,1`, /^line 2: speed is "2"/],
    [`${header}0,0,1\n1,1`, /^line 3: direction is empty/],
    [`${header}0,0,\n1,1,1`, /^line 3: direction is "1" but empty in the first row/],
    [`${header}0,0,1\n0x10,1,1`, /^line 3: "0x10" is not a time/],
    [`${header}0,0,1\n#VALUE!,1,1`, /^line 3: "#VALUE!" is not a time/],
    [`${header}1e999,1,1`, /^line 2: "1e999" is too large/],
    [`${header}0,5,1,1`, /^line 2: "0,5,1,1" has more cells than the header/],
    ['time,speed,diretcion\n0,0,1', /^line 1: there is a "diretcion" column but no direction/],
    ['time,speed,speed,direction\n0,0,1,1', /^line 1: there are two speed columns/],
    ['time (ms),speed,direction\n0,0,1', /^line 1: "time \(ms\),speed,direction" does not begin a trace/],
    ['time\n0.5\n1.0', /^line 1: "time" does not begin a trace/],
    ['0,0,1\n0.5,1,1', /^line 1: "0,0,1" is not one number.*needs the header/],
    ['0.5x\n0.5', /^line 1: "0.5x" is not a time/],
    ['#DIV/0!\n0.5', /^line 1: "#DIV\/0!" is not a time/],
    [`${header},0,1`, /^line 2: the time is empty/],
    ['NaN\n0.5', /^line 1: "NaN" is not a time/],
    ['about 0.25\n0.5', /^line 1: "about 0.25" is neither a time nor a title/],
    ['My ride\napprox. 9 sec\n0.5', /^line 2: "approx. 9 sec" is neither/],
    ['0,25 (stopwatch)\nseconds\n0.5', /^line 1: "0,25 \(stopwatch\)" is neither/],
    ['ungefähr 0.25s\n0.5', /^line 1: "ungefähr 0.25s" is neither/],
    [`${header}min,,\n0,0,1`, /^line 2: "min" is not a time/],
    [`${header}s,0,1\n0,0,1`, /^line 2: "s" is not a time/],
    [`${header}s,,`, /^line 1: the header has no rows/],
    ['Look:\n```\n0.5\nx\n```', /^line 4: "x" is not a time/],
    ['```\n0.5\n```\n```\n0.25\n```', /^line 4: a second code block/],
    ['```\n0.5\n```\n0.25', /^line 4: "0.25" is outside the code block/],
    ['0.5\n-0.25', /^line 2: "-0.25" is negative/],
    ['0.5\n\u001b[2Joops', /^line 2: "\?\[2Joops" is not a time/],
  ]) {
    t.throws(() => read(file), message, String(message));
  }
});

t.test('however a trace is saved, it reads as the clean one does', async (t) => {
  const random = seeded('saved traces');
  const misread = [];
  for (let round = 0; round < 500; round++) {
    let microseconds = 0;
    const later = () => (microseconds += random.int(0, 900_000)) / 1e6;
    const levels = Array.from({ length: 8 }, () => [later(), random.int(0, 1), random.int(0, 1)]);
    const intervals = Array.from({ length: 8 }, () => [random.int(1, 2_000_000) / 1e6]);
    for (const [header, rows] of [
      [['time', 'speed', 'direction'], levels],
      [undefined, intervals],
    ]) {
      const file = saved(random, header, rows);
      const clean = [...(header ? [header] : []), ...rows].join('\n');
      if (JSON.stringify(read(file)) !== JSON.stringify(read(clean))) misread.push(file.toString());
    }
  }
  t.strictSame(misread, []);
});

t.test('a damaged trace gives ordered samples or a one-line refusal', async (t) => {
  const random = seeded('damaged traces');
  const outcomes = new Set();
  for (let round = 0; round < 3000; round++) {
    const file = Buffer.from(random.pick(['time,speed,direction\n0,0,1\n0.5,1,1\n0.75,0,0\n', '0.5\n0.25\n1e-3\n']));
    for (let hits = random.int(1, 4); hits > 0; hits--) {
      file[random.int(0, file.length - 1)] = random.chance(0.3)
        ? random.int(0, 255)
        : random.pick(Buffer.from('019.,;"e-\n\t'));
    }
    try {
      const sound = read(file).rows.every(([ms], i, rows) => Number.isFinite(ms) && ms >= (rows[i - 1]?.[0] ?? ms));
      outcomes.add(sound ? 'read' : `misread ${file.toString('hex')}`);
    } catch (error) {
      const clear = error instanceof HoloseatError && /^(line \d+: |the file is empty).*$/.test(error.message);
      outcomes.add(clear ? 'refused' : error.stack);
    }
  }
  t.strictSame([...outcomes].sort(), ['read', 'refused']);
});

t.test('a recorded ride replays as it was ridden', async (t) => {
  for (const kind of ['tle4966', 'reed']) {
    const ride = new Timeline({ kind })
      .pedal(61, 2, { bounceMs: 0.3 })
      .wait(2000)
      .repeat()
      .pedal(kind === 'reed' ? 47 : -47, 2);
    const recorder = new TraceRecorder(kind);
    for (const sample of ride.samples) recorder.record({ ...sample, ms: sample.ms + 86_400_000 });
    const trace = parseTrace(Buffer.from(recorder.toCsv()));
    const [replayed, ridden] = [play({ ...ride.sensor, kind: trace.kind }, trace.samples), ride.play()];
    t.strictSame([trace.kind, replayed.events, replayed.counters], [kind, ridden.events, ridden.counters]);
  }
});

t.test('the recorder keeps only the newest samples', async (t) => {
  const recorder = new TraceRecorder('tle4966', 3);
  t.equal(recorder.toCsv(), 'time,speed,direction\n');
  for (let edge = 0; edge < 8; edge++) recorder.record({ ms: 10 * edge, speed: edge % 2, direction: Number(edge < 7) });
  t.equal(recorder.toCsv(), 'time,speed,direction\n0.000000,1,1\n0.010000,0,1\n0.020000,1,0\n');
});
