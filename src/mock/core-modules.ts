import { callSites } from '../base/call-sites.ts';
import { exposedKey } from '../base/exposed.ts';
import { isOurs } from '../base/fs/paths.ts';

const { getBuiltinModule } = process;
const modules = getBuiltinModule('node:module');
const vitalModules = ['fs', 'path', 'url', 'util', 'os', 'crypto', 'module', 'vm', 'v8', 'inspector', 'child_process'];
/** The packages that the loader runs on. Whoever called them decides what they see. */
const toolchain = /[\\/]node_modules[\\/](@?oxc-[\w-]+|get-tsconfig)[\\/]/;
let isExposing = false;

/** Carries changes to a core module's object over to those who imported its exports by name. */
export function syncCoreExports(): void {
	asUser(() => modules.syncBuiltinESMExports());
}

/** Runs our own code so that it sees replaced core functions, as the test does. */
export function asUser<Result>(action: () => Result): Result {
	const previous = isExposing;
	isExposing = true;
	try {
		return action();
	} finally {
		isExposing = previous;
	}
}

/** Tells whether `target` is a core module that loading code and reporting failures depend on. */
export function isVital(target: object): boolean {
	// Asking for a module would load it, and one that is not loaded cannot be the target.
	const loaded: string[] | undefined = Reflect.get(process, 'moduleLoadList');
	const isLoaded = (name: string): boolean => loaded?.includes(`NativeModule ${name}`) ?? true;
	return target === process || vitalModules.some((name) => isLoaded(name) && getBuiltinModule(name) === target);
}

/** Describes a property that yields `value` to everyone but this library and Node's module loader. */
export function shielded(target: object, key: PropertyKey, value: unknown): PropertyDescriptor {
	// Outside asUser(), even an earlier mock of the same function yields the real one to us.
	const previous = isExposing;
	isExposing = false;
	const original = Reflect.get(target, key);
	isExposing = previous;
	let current = value;
	const get = (): unknown => (!isExposing && isReadByTooling(get) ? original : current);
	return {
		get: Object.assign(get, { [exposedKey]: () => current }),
		set: (next) => {
			current = next;
		},
	};
}

function isReadByTooling(getter: () => unknown): boolean {
	for (const site of callSites(24, getter)) {
		const file = site.getFileName();
		if (!file || toolchain.test(file)) continue;
		// Here Node copies a core module's properties to its named exports.
		if (file === 'node:internal/bootstrap/realm') return false;
		if (file.startsWith('node:internal/modules/')) return true;
		if (!file.startsWith('node:')) return isOurs(file);
	}
	return false;
}
