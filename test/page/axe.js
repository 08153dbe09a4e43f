import axe from 'axe-core';

/** What axe-core finds wrong with the page as it stands, a line each. `exclude` lists selectors to pass over. */
export async function violations(page, exclude = []) {
  // Evaluated, because the CSP would rightly refuse a script tag.
  if (await page.evaluate(() => !window.axe)) await page.evaluate(axe.source);
  const results = await page.evaluate(
    (exclude) => window.axe.run({ exclude }, { resultTypes: ['violations'], preload: false }),
    exclude,
  );
  return results.violations.flatMap(({ id, nodes }) =>
    nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
  );
}
