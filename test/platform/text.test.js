import { decodeJson, decodeText } from '#gateway/platform/text.js';
import t from '../support/tap.js';

const windows = 'vélo\r\n2\r\n';
const saved = {
  'UTF-8': Buffer.from(windows),
  'UTF-8 with a mark': Buffer.from(`\uFEFF${windows}`),
  'UTF-16LE': Buffer.from(`\uFEFF${windows}`, 'utf16le'),
  'UTF-16BE': Buffer.from(`\uFEFF${windows}`, 'utf16le').swap16(),
  'UTF-16LE without a mark': Buffer.from(windows, 'utf16le'),
  'old Mac line ends': Buffer.from('vélo\r2\r'),
};
for (const [name, bytes] of Object.entries(saved)) t.equal(decodeText(bytes), 'vélo\n2\n', name);

t.throws(() => decodeText(Buffer.from('1\nvélo', 'latin1')), /line 2 .* save the file as UTF-8/);
t.equal(decodeText(Buffer.from('é\n1', 'latin1'), { lossy: true }), '\uFFFD\n1');

for (const slip of ['True', '[1,]', "'w'", '“w”', '1 2', '\x1b[2J']) {
  const bytes = Buffer.from(`{\n"a": true,\n"b": ${slip},\n"c": null\n}\n`);
  t.throws(() => decodeJson(bytes), /^the file is not valid JSON at line 3 \(\P{Cc}+\)$/u, JSON.stringify(slip));
}
t.throws(() => decodeJson(Buffer.from('{\n"a": [\n')), /at line 2 \(Unexpected end/);
