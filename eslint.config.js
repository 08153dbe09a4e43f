import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { importOrder } from './scripts/import-order.js';

export default defineConfig(
  { ignores: ['dist/', '**/build/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  { files: ['test/page/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['**/*.{ts,tsx}'],
    // The rules that need types would repeat tsc's work, and add a minute to every test run.
    extends: [tseslint.configs.recommended],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['gateway/**/*.{ts,tsx}'],
    plugins: { holoseat: { rules: { 'import-order': importOrder } } },
    rules: { 'holoseat/import-order': 'error' },
  },
);
