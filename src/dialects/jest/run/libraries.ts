// Jest's own packages, loaded once in a process. Like Jest, we keep them apart from the modules that a test can load or mock.
import fs from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import { readFileSync } from '../../../base/fs/files.ts';
import { readKept, rewrite } from '../../../base/fs/rewrite.ts';
import { forEachFile } from '../../../base/per-file.ts';
import { commonjsParameters } from '../../../loader/resolve/module-format.ts';
import { compileBody } from '../../shared/run/module-function.ts';
import { outsideTest } from './realm.ts';

/** Jest marks the packages that it leaves to Node with this option of `require.resolve`: Babel and Prettier. */
const forNode = Symbol.for('jest-resolve-outside-vm-option');
/** Only a failure or the writing of a snapshot needs these, and they are most of the time that loading takes. */
const seldomUsed = /^(\.\/InlineSnapshots|@jest\/transform|jest-message-util|jest-diff|ci-info|[mp]ic(r)?omatch)$/;
const { getBuiltinModule } = process;
const { existsSync, mkdirSync, realpathSync, statSync, unlinkSync } = fs;
/** The real graceful-fs would patch `fs` and `process` for good. Like it, this copy is out of reach of a test's spies. */
const files = {
	...{ existsSync, mkdirSync, realpathSync, statSync, unlinkSync },
	// Snapshots and sources keep their encoding, and are never left half written.
	readFileSync: (path: string): string => readKept(path)?.text ?? readFileSync(path, 'utf8'),
	writeFileSync: (path: string, text: string): void => rewrite(path, () => text),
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

type Module = Pick<NodeJS.Module, 'id' | 'filename' | 'path'> & { exports: unknown };

/** `name` is a package's directory. */
export function library<Exports>(name: string): Exports {
	const path = entries.get(name) ?? outsideTest(() => createRequire(import.meta.filename).resolve(name));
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
		const runner = runners.get(path);
		if (runner) runner(module);
		else outsideTest(() => runners.set(path, compileModule(path)).get(path)?.(module));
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
		leftToNode.has(name) ? outsideTest(() => native(name)) : run(paths.get(name) ?? resolve(name));
	const require = (name: string): unknown => {
		if (isBuiltin(name)) return getBuiltinModule(name);
		if (name === 'graceful-fs') return files;
		return seldomUsed.test(name) ? onFirstUse(() => now(name)) : now(name);
	};
	const resolve = (name: string, options?: Record<symbol, boolean>): string => {
		const path = outsideTest(() => native.resolve(name));
		paths.set(name, path);
		if (options?.[forNode]) leftToNode.add(path);
		return path;
	};
	return Object.assign(require, native, { resolve: Object.assign(resolve, native.resolve) });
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
