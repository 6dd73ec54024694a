// Runs modules in Vite's form: the body of a function that awaits its imports and defines its exports as getters.
import { dirname } from 'node:path';
import { Instance } from './instance.ts';
import { commonjsModule, defineExport, exportAll, type Namespace } from './namespace.ts';

/** What an ES module's body is compiled with. */
export const moduleParameters: readonly string[] = ['__vite_ssr__'];
/** Vite lets a module use the names of CommonJS too. */
export const mixedParameters: readonly string[] = [
	...moduleParameters,
	...['__filename', '__dirname', 'module', 'exports', 'require'],
];

/** A compiled module, and where its imports lead. */
export interface LinkedModule {
	body: { call(self: undefined, ...values: unknown[]): unknown };
	/** `names` are those that the declaration takes. */
	import(specifier: string, names: string[]): Namespace | Promise<Namespace>;
	importDynamically(specifier: string): Promise<Namespace>;
	/** Is called when the module first reads `import.meta`. */
	createMeta(): object;
	/** Returns the arguments that `new URL(name, import.meta.url)` gets in place of its own. */
	locate?(name: string, isComputed: boolean): unknown[];
	/** For a body with `mixedParameters`. */
	commonjs?: { path: string; require: unknown };
}

/** Each id runs once. `waiters` are the instances that wait for the import, by which a cycle is told. */
export class ModuleRunner {
	readonly instances: Map<string, Instance> = new Map();

	/** `make` fills its instance's namespace, or returns another. */
	once(
		id: string,
		waiters: Instance[],
		make: (instance: Instance) => Promise<Namespace | undefined>,
	): Namespace | Promise<Namespace> {
		const known = this.instances.get(id);
		if (known) return known.awaitedBy(waiters);
		const instance = new Instance();
		this.instances.set(id, instance);
		return instance.start(waiters, () => make(instance));
	}
}

/** Runs the module into the instance's namespace. It is what most calls of `once` make. */
export async function evaluate({ namespace }: Instance, module: LinkedModule): Promise<undefined> {
	let meta: object | undefined;
	const context = {
		namespace,
		import: module.import,
		importDynamically: async (specifier: unknown) => module.importDynamically(String(specifier)),
		export: (name: string, get: () => unknown): void => defineExport(namespace, name, get),
		exportAll: (source: unknown): void => exportAll(namespace, source),
		locate: (name: string, isComputed: boolean): unknown[] =>
			module.locate?.(name, isComputed) ?? [name, Reflect.get(context.meta, 'url')],
		get meta(): object {
			meta ??= module.createMeta();
			return meta;
		},
	};
	if (module.commonjs) {
		const { path, require } = module.commonjs;
		const commonjs = commonjsModule(namespace);
		await module.body.call(undefined, context, path, dirname(path), commonjs, commonjs.exports, require);
	} else await module.body.call(undefined, context);
}
