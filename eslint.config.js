import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { importOrder } from './scripts/import-order.js';

const ASSERTION = "CallExpression[callee.object.name='t']";

export default defineConfig(
  { ignores: ['dist/', '**/build/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: ['test/**'],
    ignores: ['test/support/tap.js'],
    rules: {
      'no-restricted-imports': ['error', { name: 'tap', message: 'Import test/support/tap.js.' }],
      'no-restricted-syntax': [
        'error',
        {
          selector: `${ASSERTION}[callee.property.name=/^(has|notHas|same$|notSame$|match.)/]`,
          message: 'This compares loosely. Use t.fits or t.strictSame.',
        },
        {
          selector: `${ASSERTION}[callee.property.name='match']:not([arguments.1.regex], [arguments.1.callee.name='RegExp'])`,
          message: 't.match takes substrings and longer arrays. Give it a RegExp, or use t.fits.',
        },
      ],
    },
  },
  { files: ['test/page/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['**/*.{ts,tsx}'],
    extends: [tseslint.configs.recommended],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // A rejection that nothing handles ends the process, and with it the ride.
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
    },
  },
  {
    files: ['gateway/**/*.{ts,tsx}'],
    plugins: { holoseat: { rules: { 'import-order': importOrder } } },
    rules: { 'holoseat/import-order': 'error' },
  },
);
