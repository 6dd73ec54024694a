// Runs one file as Vitest would.
import { settings } from '../../../context/settings.ts';
import { collectDeferred, useDialect } from '../../../harness/api/front-end.ts';
import type { VitestSettings } from '../settings.ts';
import { createApi, globalNames } from './api.ts';
import { fileTags } from './declare/tags.ts';
import { VitestFile } from './file.ts';
import { findInstallation } from './libraries.ts';
import { TestModules } from './modules/test-modules.ts';
import { enterProcess } from './process.ts';
import { checkGroups, createRules } from './rules.ts';
import { createFileTask } from './tasks.ts';
import { automock, createVi } from './vi/vi.ts';

export async function startVitest(dialect: VitestSettings): Promise<void> {
	const installation = findInstallation(dialect.installed, settings.root ?? process.cwd());
	const file = new VitestFile(dialect, installation);
	const { libraries } = file;
	const leaveProcess = enterProcess(file);
	createFileTask(file.root, file.config, fileTags(file));

	const api: Record<string, object> = {};
	const modules = new TestModules(dialect, { api, automock: (...values) => automock(libraries, ...values) });
	if (settings.probe) return modules.probe(settings.probe).finally(leaveProcess);
	const { vitest = {} } = Object.assign(api, createApi(file, createVi(file, modules)));
	for (const [name, key] of installation.shared) api[name] = libraries[key];
	if (file.config.globals) for (const name of globalNames) Reflect.set(globalThis, name, Reflect.get(vitest, name));

	const useRules = (): void => useDialect(createRules(file));
	useRules();
	useDialect({
		async beforeRun() {
			file.isCollected = true;
			checkGroups(file);
			await file.snapshots.open(dialect.snapshotPath);
		},
		afterRun: () => file.end().finally(leaveProcess),
	});

	for (const path of file.config.snapshotSerializers ?? []) addSerializer(file, await modules.importFile(path), path);
	const setUp = (path: string): Promise<unknown> => modules.importFile(path);
	if (file.config.sequence.setupFiles === 'parallel') await Promise.all(dialect.setupFiles.map(setUp));
	else for (const path of dialect.setupFiles) await setUp(path);
	await modules.importFile(settings.file);
	await collectDeferred();
	// `vi.setConfig()` may have changed them.
	useRules();
}

function addSerializer(
	{ libraries }: VitestFile,
	{ default: serializer }: Record<string, unknown>,
	path: string,
): void {
	const { test, serialize, print } = Object(serializer);
	if (typeof test !== 'function' || typeof (serialize ?? print) !== 'function') {
		throw new TypeError(`The default export of the serializer ${path} must have test(), and serialize() or print().`);
	}
	libraries.snapshot.addSerializer(serializer as never);
}
