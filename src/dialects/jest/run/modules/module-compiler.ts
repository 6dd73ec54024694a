// The code that Jest would run for a file, by our compiler or by the project's transformer.

import { extname } from 'node:path';
import { withoutFakes } from '../../../../base/fakes.ts';
import { isTypeScript, readSource, withoutMark } from '../../../../base/fs/files.ts';
import { isInside } from '../../../../base/fs/paths.ts';
import { load } from '../../../../base/lazy.ts';
import { asOwnWork } from '../../../../base/own-work.ts';
import { settings } from '../../../../context/settings.ts';
import { pathFromStart } from '../../../../format/failure/stack.ts';
import { ensureLoader } from '../../../../loader/api.ts';
import { cached } from '../../../../loader/cache.ts';
import { declaredFormat, detectFormat, failedForModuleSyntax } from '../../../../loader/resolve/module-format.ts';
import { compile, rewrites } from '../../../../loader/transform/cached.ts';
import type { Compiled, Imitation } from '../../../../loader/types.ts';
import { moduleParameters } from '../../../../modules/runner/module-runner.ts';
import type { Store } from '../../../../modules/store.ts';
import { ModuleFunction } from '../../../shared/run/module-function.ts';
import { JestResolver } from '../../resolver.ts';
import type { JestImitation, JestSettings, JestTransform } from '../../settings.ts';
import { canRequireEsm, jestDoes } from '../../versions.ts';
import { type Transformed, Transformers } from './transformers.ts';

export interface Script {
	body: ModuleFunction;
	/** Most modules never mention `jest`, and are spared an object of their own. */
	usesJest: boolean;
}

/** It is as long as `import`, so that it can take the keyword's place without moving anything. */
const importName = '$mport';
const parameters = ['module', 'exports', 'require', '__dirname', '__filename', importName];
const dynamicImport = /\bimport\s*\(/;
const hoistedCall = /\bjest\b[\s\S]*\.\s*(mock|unmock|deepUnmock|enableAutomock|disableAutomock)\s*\(/;

export class ModuleCompiler {
	readonly transformers: Transformers;
	readonly #jest: JestSettings;
	readonly #store: Store;
	readonly #scope: object | undefined;

	/** `scope` stands in for some globals, in all modules. */
	constructor(jest: JestSettings, store: Store, scope?: object) {
		this.#scope = scope;
		this.#jest = jest;
		this.#store = store;
		this.transformers = new Transformers(jest, store);
	}

	resolver(way: 'require' | 'import', conditions: string[]): JestResolver {
		return new JestResolver(this.#jest, way, conditions, this.#store, asOwnWork);
	}

	/** Tells whether Jest takes the file for an ES module, where it has those at all. */
	isDeclaredEsm(path: string): boolean {
		const extension = extname(path);
		if (extension !== '.js')
			return extension === '.mjs' || this.#jest.config.extensionsToTreatAsEsm.includes(extension);
		return this.#store.fact(`esm ${path}`, () => withoutFakes(() => declaredFormat(path))) === 'module';
	}

	/** Such a test file shows that the project gives Node the flag for ES modules, in a way that we could not see. */
	worksOnlyAsEsm(path: string): boolean {
		const transform = this.#transformOf(path);
		if (!this.isDeclaredEsm(path) || (transform && transform.imitation?.compiler !== 'none')) return false;
		return detectFormat(readSource(path)) === 'module';
	}

	/** Returns a CommonJS module. With `routesImports`, its `import()` is ours. */
	script(path: string, routesImports: boolean): Script {
		throwTypeError(path);
		return this.#store.ofFile(`script ${routesImports} ${path}`, path, (source) =>
			withoutFakes(() => {
				const text = withoutMark(source);
				try {
					return this.#script(path, this.#toCommonjs(path, text), routesImports);
				} catch (error) {
					if (!failedForModuleSyntax(error, '')) throw error;
					if (!routesImports || !jestDoes(this.#jest, 'requiresEsm') || !canRequireEsm())
						throw notTransformed(error as Error, path);
					const imitate = { compiler: 'babel', options: {} } as const;
					return this.#script(path, compile(path, text, { required: true, imitate }), routesImports);
				}
			}),
		);
	}

	/** Returns an ES module, in the form that it has under Vitest too. */
	async module(path: string): Promise<ModuleFunction> {
		throwTypeError(path);
		const transform = this.#transformOf(path);
		if (transform) await this.transformers.runAhead(transform, path, () => withoutMark(readSource(path)));
		return this.#store.ofFile(`module ${path}`, path, (source) =>
			withoutFakes(
				() => new ModuleFunction(path, this.#toViteForm(path, withoutMark(source)), moduleParameters, this.#scope),
			),
		);
	}

	forget(path: string): void {
		for (const form of ['script true', 'script false', 'module']) this.#store.forget(`${form} ${path}`);
	}

	/** Returns the text to parse, which a transformer may have changed. */
	json(path: string): string {
		return this.#store.ofFile(`json ${path}`, path, (source) => {
			const transform = this.#transformOf(path);
			const text = withoutMark(source);
			if (!transform) return text;
			return withoutFakes(() => this.transformers.run(transform, path, text, false).code);
		});
	}

	#script(path: string, given: string | Compiled, routesImports: boolean): Script {
		let compiled = given;
		const code = typeof given === 'string' ? given : given.code;
		if (routesImports && dynamicImport.test(code)) {
			const routed = cached(`${path} imports`, code, () => asOwnWork(() => renameImports(path, code)));
			compiled = typeof given === 'string' ? routed : { ...given, code: routed };
		}
		const create = (usesJest: boolean): Script => ({
			body: new ModuleFunction(
				path,
				compiled,
				usesJest ? [...parameters, 'jest'] : parameters,
				this.#scope,
				routesImports ? undefined : refuseImport,
			),
			usesJest,
		});
		if (!this.#jest.config.injectGlobals || !/\bjest\b/.test(code)) return create(false);
		try {
			return create(true);
		} catch (error) {
			if ((error as Error).message.includes("'jest' has already been declared")) return create(false);
			throw error;
		}
	}

	#toCommonjs(path: string, source: string): string | Compiled {
		const transform = this.#transformOf(path);
		const { bypass } = ensureLoader();
		const settings = { required: true, bypass };
		if (this.transformers.measures(path)) {
			const { code, map } = this.#measured(path, source, false);
			const lifted =
				rewrites(path, bypass) && compile(path, code, { ...settings, imitate: { compiler: 'babel', mapSoFar: map } });
			return { ...(lifted || { code, map, format: 'commonjs', converted: true }), isMeasured: true };
		}
		if (!transform || (onlyHoists(transform, path) && !hoistedCall.test(source))) {
			const isCompiled = isTypeScript(path) ? jestDoes(this.#jest, 'stripsTypes') : rewrites(path, bypass);
			return isCompiled ? compile(path, source, settings) : source;
		}
		const imitated = this.#imitate(transform, path, source, false, ({ compiler, options }) =>
			compile(path, source, {
				...settings,
				imitate: { compiler: compiler === 'tsc' ? 'tsc' : 'babel', options, hoist: true },
			}),
		);
		if (imitated) return imitated;
		const { code, map } = this.transformers.run(transform, path, source, false);
		if (rewrites(path, bypass))
			return compile(path, code, { ...settings, imitate: { compiler: 'babel', mapSoFar: map } });
		return { code, map, format: 'commonjs', converted: true };
	}

	#toViteForm(path: string, source: string): Compiled {
		const transform = this.#transformOf(path);
		const toForm = (code: string, more: Partial<Imitation>): Compiled =>
			compile(path, code, { bypass: ensureLoader().bypass, imitate: { compiler: 'vite', ...more } });
		if (this.transformers.measures(path)) {
			const { code, map } = this.#measured(path, source, true);
			return { ...toForm(code, { mapSoFar: map ?? null }), isMeasured: true };
		}
		if (!transform || onlyHoists(transform, path)) return toForm(source, {});
		const imitated = this.#imitate(transform, path, source, true, ({ options }) => toForm(source, { options }));
		if (imitated) return imitated;
		const { code, map } = this.transformers.run(transform, path, source, true);
		return toForm(code, { mapSoFar: map ?? null });
	}

	#measured(path: string, source: string, isEsm: boolean): Transformed {
		const transform = this.#transformOf(path);
		if (transform) return this.transformers.run(transform, path, source, isEsm);
		const strips = isTypeScript(path) && jestDoes(this.#jest, 'stripsTypes');
		const strip = (): string => load<typeof import('node:module')>('node:module').stripTypeScriptTypes(source);
		return this.transformers.instrument(path, strips ? asOwnWork(strip) : source, isEsm);
	}

	/** Returns nothing wherever the transformer's own result could differ, be it only in how it refuses the file. */
	#imitate(
		{ imitation }: JestTransform,
		path: string,
		source: string,
		isEsm: boolean,
		make: (imitation: JestImitation) => Compiled,
	): Compiled | undefined {
		if (!imitation || !this.#matches(imitation.files, path) || this.#matches(imitation.unless, source))
			return undefined;
		if (imitation.except?.includes(path) || (imitation.within && !isInside(path, imitation.within))) return undefined;
		if (isEsm && !imitation.makesEsm) return undefined;
		if (!isEsm && (source.includes('import.meta') || (this.#jest.esm && dynamicImport.test(source)))) return undefined;
		if (imitation.compiler === 'none' && (dynamicImport.test(source) || detectFormat(source) === 'module'))
			return undefined;
		try {
			const compiled = make({ ...imitation, options: { ...imitation.options, experimentalDecorators: true } });
			// Decorators and `using` are lowered with helpers of our own.
			return compiled.code.includes('@oxc-project/runtime/') ? undefined : compiled;
		} catch {
			return undefined;
		}
	}

	#transformOf(path: string): JestTransform | undefined {
		const { transforms, config } = this.#jest;
		if (config.transformIgnorePatterns.some((pattern) => this.#matches(pattern, path))) return undefined;
		return transforms.find(({ pattern }) => this.#matches(pattern, path));
	}

	#matches(pattern: string, path: string): boolean {
		return this.#store.fact(`pattern ${pattern}`, () => new RegExp(pattern)).test(path);
	}
}

function onlyHoists({ imitation }: JestTransform, path: string): boolean {
	return imitation?.compiler === 'none' && !isTypeScript(path);
}

function refuseImport(): never {
	const error = new TypeError('A dynamic import callback was invoked without --experimental-vm-modules');
	throw Object.assign(error, { code: 'ERR_VM_DYNAMIC_IMPORT_CALLBACK_MISSING_FLAG' });
}

function throwTypeError(path: string): void {
	const message = settings.typeErrors?.[path];
	if (message) throw Object.assign(new Error(message), { name: 'TSError' });
}

function notTransformed({ message }: Error, path: string): Error {
	return new SyntaxError(
		`${message}: ${pathFromStart(path)} is an ES module, and no transformer makes CommonJS of it. Check "transform" and ` +
			'"transformIgnorePatterns", or set NODE_OPTIONS=--experimental-vm-modules.',
	);
}

function renameImports(path: string, code: string): string {
	const { parseSync } = load<typeof import('oxc-parser')>('oxc-parser');
	const { dynamicImports } = parseSync(path, code, { lang: 'js', sourceType: 'commonjs' }).module;
	return dynamicImports.reduce(
		(text, { start }) => text.slice(0, start) + importName + text.slice(start + importName.length),
		code,
	);
}
