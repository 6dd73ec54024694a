// Runs one file as Vitest would.
import { settings } from '../../../context/settings.ts';
import { collectDeferred, failFile, useDialect } from '../../../harness/api/front-end.ts';
import type { VitestSettings } from '../settings.ts';
import { createApi, globalNames } from './api.ts';
import { endLastingFixtures } from './declare/fixtures.ts';
import { fileTags } from './declare/tags.ts';
import { installExpect } from './expect/expect.ts';
import { catchMisspellingsCheaply } from './expect/misspelling.ts';
import { closeSnapshots, openSnapshots } from './expect/snapshots.ts';
import { findInstallation } from './libraries.ts';
import { enterProcess } from './process.ts';
import { checkGroups, createRules } from './rules.ts';
import { createState, state } from './state.ts';
import { createFileTask } from './tasks.ts';
import { resets } from './vi/resets.ts';
import { useRealTimers } from './vi/timers.ts';
import { automock, createVi } from './vi/vi.ts';
import { ViteModules } from './vite/modules.ts';

export async function startVitest(dialect: VitestSettings): Promise<void> {
	const installation = findInstallation(settings.root ?? process.cwd(), dialect.vite.version);
	createState(dialect, installation);
	const leaveProcess = enterProcess();
	createFileTask(fileTags());
	installExpect();

	const api: Record<string, object> = {};
	const modules = new ViteModules(dialect.vite, { api, automock });
	const { vitest = {} } = Object.assign(api, createApi(createVi(modules)));
	for (const [name, key] of installation.shared) api[name] = state.libraries[key];
	if (state.config.globals) for (const name of globalNames) Reflect.set(globalThis, name, Reflect.get(vitest, name));

	const useRules = (): void => useDialect(createRules());
	useRules();
	useDialect({
		async beforeRun() {
			state.isCollected = true;
			checkGroups();
			// By now, plug-ins have added their methods, each with a proxy of Chai's.
			catchMisspellingsCheaply();
			await openSnapshots(dialect.snapshotPath);
		},
		async afterRun() {
			try {
				await endLastingFixtures(failFile);
				useRealTimers();
				resets.restoreAllMocks();
				await closeSnapshots();
			} finally {
				leaveProcess();
			}
		},
	});

	for (const path of state.config.snapshotSerializers ?? []) addSerializer(await modules.importFile(path), path);
	const setUp = (path: string): Promise<unknown> => modules.importFile(path);
	if (state.config.sequence.setupFiles === 'parallel') await Promise.all(dialect.setupFiles.map(setUp));
	else for (const path of dialect.setupFiles) await setUp(path);
	await modules.importFile(settings.file);
	await collectDeferred();
	// `vi.setConfig()` may have changed them.
	useRules();
}

function addSerializer({ default: serializer }: Record<string, unknown>, path: string): void {
	const { test, serialize, print } = Object(serializer);
	if (typeof test !== 'function' || typeof (serialize ?? print) !== 'function') {
		throw new TypeError(`The default export of the serializer ${path} must have test(), and serialize() or print().`);
	}
	state.libraries.snapshot.addSerializer(serializer as never);
}
