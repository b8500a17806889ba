// What a user does in Apps, for the tests of one `describe`.
// LOAM_APPS_DIR names a built copy of Apps; LOAM_APPS_SCREENSHOTS, a folder for pictures of each step.
import path from 'node:path';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { openApps } from './apps-browser.ts';

export const { LOAM_APPS_DIR, LOAM_APPS_SCREENSHOTS } = process.env;

/** An error in the page fails the test that it happened in. */
export function useApps(node) {
  let apps;
  let page;

  beforeAll(async () => {
    apps = await openApps(LOAM_APPS_DIR, node.url);
    page = apps.page;
  });
  afterAll(() => apps?.close());
  afterEach(async ({ task }) => {
    if (task.result.state === 'fail') await picture(`failed ${task.name}`);
    expect(apps.errors.splice(0)).toEqual([]);
  });

  const eventually = (read) => expect.poll(read, { timeout: 60_000, interval: 250 });
  const named = (name) => page.getByText(new RegExp(`^${name}$`, 'i'));
  const row = (name) => page.locator('tr:visible', { has: named(name) }).first();
  const dialog = () => page.getByTestId('modal').last();
  // Apps disables a button by its class alone.
  const press = (scope, name) =>
    scope.getByRole('button', { name, exact: true }).and(page.locator(':not(.isDisabled)')).first().click();
  const field = (scope, label) =>
    scope.locator('.ui--Labelled', { has: page.locator('> label', { hasText: label }) }).last();
  const shows = (pattern) =>
    eventually(async () => (await page.locator('main').first().innerText()).replace(/\s+/g, ' ')).toMatch(
      pattern,
    );

  async function choose(dropdown, option) {
    await dropdown.click();
    await dropdown
      .getByRole('option')
      .filter(option instanceof RegExp ? { hasText: option } : { has: named(option) })
      .first()
      .click();
  }

  async function chooseItem(pallet, item) {
    await choose(page.locator('.ui--DropdownLinked-Sections:visible').last(), new RegExp(`^${pallet}$`));
    await choose(page.locator('.ui--DropdownLinked-Items:visible').last(), new RegExp(`^${item}\\(`));
  }

  async function sign(call) {
    await press(dialog(), 'Sign and Submit');
    await page.locator('.ui--Status .item:is(.inblock, .finalized)', { hasText: call }).first().waitFor();
  }

  async function picture(name) {
    if (LOAM_APPS_SCREENSHOTS)
      await page.screenshot({ path: path.join(LOAM_APPS_SCREENSHOTS, `${name}.png`) });
  }

  /** Waits for the text, and for every spinner and placeholder to go. */
  async function see(name, pattern) {
    await shows(pattern);
    await eventually(() => page.locator('main :is(.ui--Spinner, .--tmp):visible').count()).toBe(0);
    await picture(name);
  }

  return {
    page: () => page,
    visit: (route) => apps.visit(route),
    ...{ choose, chooseItem, dialog, eventually, field, named, picture, press, row, see, shows, sign },
  };
}
