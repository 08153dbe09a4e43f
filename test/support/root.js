/** tap options for a test that needs root: it skips with the reason elsewhere, but never in CI. */
export const needsRoot = (why) => (process.getuid?.() === 0 || process.env.CI ? {} : { skip: `needs root ${why}` });
