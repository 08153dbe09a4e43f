import axe from 'axe-core';

/** What axe-core finds wrong with the page as it stands, a line each. */
export async function violations(page) {
  // Evaluated, because the CSP would rightly refuse a script tag.
  if (await page.evaluate(() => !window.axe)) await page.evaluate(axe.source);
  const results = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'], preload: false }));
  return results.violations.flatMap(({ id, nodes }) =>
    nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
  );
}
