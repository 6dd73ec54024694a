// A real VS Code with the built extension, in a browser. CODE_SERVER names the directory of conda-forge's package.
import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { install } from '../packages/install.js';
import { root } from '../support/project.ts';

const settings = {
	'workbench.startupEditor': 'none',
	'workbench.secondarySideBar.defaultVisibility': 'hidden',
	'workbench.reduceMotion': 'on',
	'chat.disableAIFeatures': true,
	'terminal.integrated.gpuAcceleration': 'off',
	'security.workspace.trust.startupPrompt': 'never',
	'editor.minimap.enabled': false,
	'editor.autoClosingBrackets': 'never',
	'editor.quickSuggestions': { other: 'off' },
	'files.autoSave': 'off',
	'git.enabled': false,
	'typescript.validate.enable': false,
	'typescript.disableAutomaticTypeAcquisition': true,
};

export async function startEditor() {
	const prefix = process.env.CODE_SERVER;
	if (!prefix) throw new Error('CODE_SERVER is not set. Run .ci/editor, which installs the editor.');
	const home = mkdtempSync(join(tmpdir(), 'plain-tester-editor-'));
	mkdirSync(join(home, 'User'));
	writeFileSync(join(home, 'User', 'settings.json'), JSON.stringify(settings));
	// The editor takes its PATH from a login shell.
	writeFileSync(join(home, '.profile'), `PATH="${dirname(process.execPath)}:$PATH"\n`);

	// It needs the Node that comes with it.
	const node = join(prefix, 'bin', 'node');
	const entry = join(prefix, 'share', 'code-server', 'out', 'node', 'entry.js');
	const words = [entry, '--user-data-dir', home, '--extensions-dir', join(home, 'extensions')];
	const password = randomUUID();
	const env = { PATH: process.env.PATH, HOME: home, SHELL: '/bin/sh', PASSWORD: password, EXTENSIONS_GALLERY: '{}' };
	execFileSync(node, [...words, '--install-extension', join(root, 'dist', 'plain-tester.vsix')], { env });
	const flags = ['--bind-addr=127.0.0.1:0', '--disable-telemetry', '--disable-update-check', '--disable-proxy'];
	const server = spawn(node, [...words, ...flags], { env, stdio: ['ignore', 'pipe', 'ignore'] });
	const ended = once(server, 'exit');
	const address = new Promise((resolve, reject) => {
		let printed = '';
		server.stdout.on('data', (text) => {
			printed += text;
			const found = /listening on (http:\S+?)\/?\s/.exec(printed);
			if (found) resolve(found[1]);
		});
		ended.then(() => reject(new Error(`The editor did not start:\n${printed}`)));
	});

	const { chromium } = createRequire(join(await install(['playwright-core@1.66.1']), 'any.js'))('playwright-core');
	const browser = await chromium.launch({
		executablePath: execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim(),
		args: ['--disable-gpu', '--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
	});
	const context = await browser.newContext({ baseURL: await address, viewport: { width: 1100, height: 640 } });
	context.setDefaultTimeout(60_000);
	await context.request.post('/login', { form: { password } });
	return {
		context,
		async stop() {
			await browser.close();
			server.kill();
			await ended;
			rmSync(home, { recursive: true, force: true, maxRetries: 5 });
		},
	};
}
