// @ts-check
// Does the work of `tsc` and `eslint .` on one TypeScript program, since building it is most of the work of each.
import { ESLint } from 'eslint';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

/** @type {typeof import('typescript')} An import would first search all 9 MB of it for the names that it exports. */
const ts = createRequire(import.meta.url)('typescript');

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const { config, error } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
const { options, fileNames, errors } = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd());
const host = ts.createCompilerHost(options);
host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
const program = ts.createProgram(fileNames, options, host);

const typeErrors = [...(error ? [error] : errors), ...ts.getPreEmitDiagnostics(program)];
process.stdout.write(ts.formatDiagnostics(typeErrors, host));

const eslint = new ESLint({
  overrideConfig: {
    files: ['**/*.{ts,tsx}'],
    languageOptions: { parserOptions: { projectService: false, programs: [program] } },
  },
});
const findings = (await eslint.lintFiles('.')).filter(({ messages }) => messages.length > 0);
process.stdout.write(await (await eslint.loadFormatter()).format(findings));

process.exitCode = typeErrors.length + findings.length > 0 ? 1 : 0;
