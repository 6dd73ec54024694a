// What a person does in the editor's window, and sees there.
import { join } from 'node:path';
import { Assert, tearDown } from 'plain-tester';

let windows = 0;

/** Opens the folder in a new window, which is closed with the test. SCREENSHOTS names a directory for pictures. */
export async function openFolder(context, directory) {
	const page = await context.newPage();
	const shoot = (name) =>
		process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
	// Only a window that is left in order ends its extensions at once.
	const close = () => page.goto('about:blank');
	tearDown(async () => {
		await shoot(`end-${++windows}`);
		await close();
		await page.close();
	});
	await page.goto(`/?folder=${encodeURIComponent(directory)}`);
	await page.locator('.statusbar').getByText('Restricted Mode').waitFor();

	// A row is read out as its name and then its state in brackets.
	const row = (name) => page.locator(`.test-explorer .monaco-list-row[aria-label^=${JSON.stringify(`${name} (`)}]`);
	const pick = async (key, text, label) => {
		await page.keyboard.press(key);
		await page.locator('.quick-input-widget input').fill(text);
		await page.locator('.quick-input-list').getByText(label, { exact: true }).first().click();
	};
	const command = (name) => pick('F1', `>${name}`, name);
	return {
		page,
		row,
		shoot,
		close,
		command,
		async trust() {
			await page.locator('.statusbar').getByText('Restricted Mode').click();
			await page
				.locator('.workspace-trust-editor')
				.getByRole('button', { name: /^Trust($| \()/ })
				.click();
			await page.locator('.statusbar').getByText('Restricted Mode').waitFor({ state: 'detached' });
			await page.locator('.monaco-modal-editor-block .codicon-close').first().click();
			await page.locator('.activitybar [aria-label^="Testing"]').first().click();
		},
		async open(file, line) {
			await pick('Control+p', `${file}:${line}`, file.split('/').at(-1));
			await page.locator(`.editor-instance .monaco-editor.focused[data-uri$="/${file}"]`).waitFor();
			await page.getByText(`Ln ${line}, Col`).waitFor();
		},
		async expand(...names) {
			for (const name of names) {
				await row(name).first().and(page.locator('[aria-expanded]')).waitFor();
				if ((await row(name).first().getAttribute('aria-expanded')) === 'false')
					await row(name).first().locator('.monaco-tl-twistie').click();
			}
		},
		/** Clicks one of the buttons that a row shows under the mouse. */
		async press(name, button) {
			await row(name).first().hover();
			await row(name).first().locator(`[aria-label^="${button}"]`).first().click();
		},
		/** Waits until the row is read out with this state, such as `Passed`, and as outdated or not. */
		async sees(name, state, isOutdated = false) {
			const icon = page.locator(`.computed-state${isOutdated ? '.retired' : ':not(.retired)'}`);
			const shown = row(name)
				.filter({ has: icon })
				.and(page.locator(`[aria-label*="(${state})"]`));
			await shown.first().waitFor();
			Assert.contains(state, await shown.first().getAttribute('aria-label'));
		},
		/** The editor itself opens the panel of results for each click. */
		async closePanel() {
			await command('View: Toggle Panel Visibility');
			await page.locator('.part.panel').waitFor({ state: 'hidden' });
		},
		/** Sets a breakpoint, and asserts that what `start` does stops there. */
		async stopsAt(file, line, start) {
			await this.open(file, line);
			await page.keyboard.press('F9');
			await page.locator('.editor-instance .codicon-debug-breakpoint').first().waitFor();
			await start();
			await page.locator('.debug-top-stack-frame-line').waitFor();
			const frame = await page.locator('.debug-call-stack .stack-frame').first().innerText();
			Assert.match(`%A%${file.split('/').at(-1)}\n${line}:%d%`, frame.trim());
		},
		async resume() {
			await page.keyboard.press('F5');
			await page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
			await command('Testing: Focus on Test Explorer View');
		},
		notifications: () => page.locator('.notification-list-item-message', { hasText: 'plain-tester' }).allInnerTexts(),
	};
}
