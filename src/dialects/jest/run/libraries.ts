// Jest's own packages, loaded once in a process. Like Jest, we keep them apart from the modules that a test can load or mock.

import fs from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import { withoutFakes } from '../../../base/fakes.ts';
import { readFileSync, stat } from '../../../base/fs/files.ts';
import { asOwnWork } from '../../../base/own-work.ts';
import { forEachFile } from '../../../base/per-file.ts';
import { commonjsParameters } from '../../../loader/resolve/module-format.ts';
import { compileBody } from '../../shared/run/module-function.ts';
import { readSnapshotFile, saveSnapshotFile } from '../../shared/run/snapshot-files.ts';

/** Jest marks the packages that it leaves to Node with this option of `require.resolve`: Babel and Prettier. */
const forNode = Symbol.for('jest-resolve-outside-vm-option');
/** Only a failure or the writing of a snapshot needs these, and they are most of the time that loading takes. */
const seldomUsed = /^(\.\/InlineSnapshots|@jest\/transform|jest-message-util|jest-diff|ci-info|[mp]ic(r)?omatch)$/;
const { getBuiltinModule } = process;
const { mkdirSync, realpathSync, statSync } = fs;
/** The real graceful-fs would patch `fs` and `process` for good. Like it, this copy is out of reach of a test's spies. */
const files = {
	...{ mkdirSync, realpathSync, statSync },
	existsSync: (path: string): boolean => stat(path) !== undefined,
	unlinkSync: (path: string): void => saveSnapshotFile(path, undefined),
	// Snapshots and sources keep their encoding, and are never left half written.
	readFileSync: (path: string): string => readSnapshotFile(path)?.text ?? readFileSync(path, 'utf8'),
	writeFileSync: saveSnapshotFile,
};
/** These hold a file's matchers and serializers, partly in closures. So they are compiled once, but run for each file. */
const stateful = /[\\/](expect|expect-utils|jest-matcher-utils|jest-snapshot)[\\/]build[\\/]/;
const runners = new Map<string, (module: Module) => void>();
const entries = new Map<string, string>();
const lasting = new Map<string, Module>();
let ofFile: Map<string, Module>;
forEachFile(() => {
	ofFile = new Map();
});

type PrettyFormat = { format(value: unknown, options: { plugins: object[] }): string };
type Module = Pick<NodeJS.Module, 'id' | 'filename' | 'path'> & { exports: unknown };

/** `name` is a package's directory. */
export function library<Exports>(name: string): Exports {
	const path = entries.get(name) ?? asOwnWork(() => createRequire(import.meta.filename).resolve(name));
	entries.set(name, path);
	return run(path) as Exports;
}

function run(path: string): unknown {
	const modules = stateful.test(path) ? ofFile : lasting;
	const known = modules.get(path);
	if (known) return known.exports;
	const module: Module = { exports: {}, id: path, filename: path, path: dirname(path) };
	modules.set(path, module);
	try {
		const runner = runners.get(path) ?? asOwnWork(() => compileModule(path));
		runners.set(path, runner);
		// Jest runs these in the test's realm, where they learn that a window is not to be printed.
		(modules === ofFile ? withoutFakes : asOwnWork)(() => runner(module));
	} catch (error) {
		modules.delete(path);
		throw error;
	}
	return module.exports;
}

function compileModule(path: string): (module: Module) => void {
	const source = readFileSync(path, 'utf8');
	const code = path.endsWith('.json') ? `module.exports = ${source}` : source;
	const body = compileBody(code, commonjsParameters, { filename: path });
	const require = requireFrom(path);
	return (module) => Reflect.apply(body, module.exports, [module.exports, require, module, path, dirname(path)]);
}

function requireFrom(importer: string): (name: string) => unknown {
	const native = createRequire(importer);
	const leftToNode = new Set<string>();
	const paths = new Map<string, string>();
	const now = (name: string): unknown =>
		leftToNode.has(name) ? asOwnWork(() => native(name)) : run(paths.get(name) ?? resolve(name));
	const require = (name: string): unknown => {
		if (isBuiltin(name)) return getBuiltinModule(name);
		if (name === 'graceful-fs') return files;
		if (name === 'pretty-format' && importer.includes('jest-diff')) return sparingWindows(now(name) as PrettyFormat);
		return seldomUsed.test(name) ? onFirstUse(() => now(name)) : now(name);
	};
	const resolve = (name: string, options?: Record<symbol, boolean>): string => {
		const path = asOwnWork(() => native.resolve(name));
		paths.set(name, path);
		if (options?.[forNode]) leftToNode.add(path);
		return path;
	};
	return Object.assign(require, native, { resolve: Object.assign(resolve, native.resolve) });
}

/** For a diff, Jest 29 copies the window that an event leads to. In a realm of its own that soon fails, but here it prints for seconds. */
function sparingWindows(library: PrettyFormat): PrettyFormat {
	const plugin = {
		test: (value: unknown) => Object(value).constructor?.name === 'Window' && 'document' in Object(value),
		print: () => '[Window]',
	};
	return {
		...library,
		format: (value, options) => library.format(value, { ...options, plugins: [plugin, ...options.plugins] }),
	};
}

function onFirstUse(load: () => unknown): unknown {
	let loaded: unknown;
	const exports = (): (() => unknown) & object => {
		loaded ??= load();
		return loaded as () => unknown;
	};
	return new Proxy(() => {}, {
		get: (_target, key) => Reflect.get(exports(), key),
		apply: (_target, self, values) => Reflect.apply(exports(), self, values),
	});
}
