// The code that Jest would run for a file, by our compiler or by the project's transformer.
import { extname } from 'node:path';
import { isTypeScript, readSource, withoutMark } from '../../../../base/fs/files.ts';
import { load } from '../../../../base/lazy.ts';
import { pathFromStart } from '../../../../format/failure/stack.ts';
import { ensureLoader } from '../../../../loader/api.ts';
import { cached } from '../../../../loader/cache.ts';
import { declaredFormat, detectFormat, failedForModuleSyntax } from '../../../../loader/resolve/module-format.ts';
import { compile, needsCompiling } from '../../../../loader/transform/cached.ts';
import type { Compiled } from '../../../../loader/types.ts';
import { moduleParameters } from '../../../../modules/runner/module-runner.ts';
import type { Store } from '../../../../modules/store.ts';
import { ModuleFunction } from '../../../shared/run/module-function.ts';
import { JestResolver } from '../../resolver.ts';
import type { JestImitation, JestSettings, JestTransform } from '../../settings.ts';
import { jestDoes } from '../../versions.ts';
import { outsideTest, withoutFakes } from '../realm.ts';
import { Transformers } from './transformers.ts';

export interface Script {
	body: ModuleFunction;
	/** Most modules never mention `jest`, and are spared an object of their own. */
	usesJest: boolean;
}

/** It is as long as `import`, so that it can take the keyword's place without moving anything. */
const importName = '$mport';
const parameters = ['module', 'exports', 'require', '__dirname', '__filename', importName];
const importsJest = /\bimport\s*\{[^}]*\bjest\b[^}]*\}\s*from\s*['"]@jest\/globals/;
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
		return new JestResolver(this.#jest, way, conditions, this.#store, outsideTest);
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
		return this.#store.ofFile(`script ${routesImports} ${path}`, path, (source) =>
			withoutFakes(() => {
				const text = withoutMark(source);
				try {
					return this.#script(path, this.#toCommonjs(path, text), routesImports);
				} catch (error) {
					if (!failedForModuleSyntax(error, '')) throw error;
					if (!routesImports || !jestDoes(this.#jest, 'requiresEsm')) throw notTransformed(error as Error, path);
					const imitate = { compiler: 'babel', options: {} } as const;
					return this.#script(path, compile(path, text, { required: true, imitate }), routesImports);
				}
			}),
		);
	}

	/** Returns an ES module, in the form that it has under Vitest too. */
	async module(path: string): Promise<ModuleFunction> {
		const transform = this.#transformOf(path);
		if (transform) await this.transformers.runAhead(transform, path, () => withoutMark(readSource(path)));
		return this.#store.ofFile(`module ${path}`, path, (source) =>
			withoutFakes(
				() => new ModuleFunction(path, this.#toViteForm(path, withoutMark(source)), moduleParameters, this.#scope),
			),
		);
	}

	/** Returns the text to parse, which a transformer may have changed. */
	json(path: string): string {
		return this.#store.ofFile(`json ${path}`, path, (source) => {
			const transform = this.#transformOf(path);
			const text = withoutMark(source);
			if (!transform || transform.imitation) return text;
			return withoutFakes(() => this.transformers.run(transform, path, text, false).code);
		});
	}

	#script(path: string, given: string | Compiled, routesImports: boolean): Script {
		let compiled = given;
		const code = typeof given === 'string' ? given : given.code;
		if (routesImports && /\bimport\s*\(/.test(code)) {
			const routed = cached(`${path} imports`, code, () => outsideTest(() => renameImports(path, code)));
			compiled = typeof given === 'string' ? routed : { ...given, code: routed };
		}
		const create = (usesJest: boolean): Script => ({
			body: new ModuleFunction(path, compiled, usesJest ? [...parameters, 'jest'] : parameters, this.#scope),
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
		const imitation = imitationOf(transform, path, source);
		const { bypass } = ensureLoader();
		if (transform && !imitation) {
			return { ...this.transformers.run(transform, path, source, false), format: 'commonjs', converted: true };
		}
		const compiler = imitation?.compiler ?? 'none';
		const options = imitation?.options ?? {};
		// swc hoists only the calls of the global `jest`.
		const hoist = compiler !== 'swc' || !importsJest.test(source);
		if (compiler !== 'none')
			return compile(path, source, { required: true, bypass, imitate: { compiler, options, hoist } });
		if (isTypeScript(path) || (imitation && hoistedCall.test(source))) {
			return compile(path, source, { required: true, bypass, imitate: { compiler: 'babel', options, hoist: true } });
		}
		return needsCompiling(path, bypass) ? compile(path, source, { required: true, bypass }) : source;
	}

	#toViteForm(path: string, source: string): Compiled {
		const transform = this.#transformOf(path);
		const imitation = imitationOf(transform, path, source);
		const { bypass } = ensureLoader();
		// In this form, our compiler looks for JSX only where the extension allows it.
		if (!transform || (imitation && (isTypeScript(path) || !/<\/|\/>/.test(source) || imitation.compiler === 'none'))) {
			return compile(path, source, { bypass, imitate: { compiler: 'vite', options: imitation?.options } });
		}
		const { code, map } = this.transformers.run(transform, path, source, true);
		return compile(path, code, { bypass, imitate: { compiler: 'vite', mapSoFar: map ?? null } });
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

function imitationOf(transform: JestTransform | undefined, path: string, source: string): JestImitation | undefined {
	const imitation = transform?.imitation;
	if (!imitation || !new RegExp(imitation.files).test(path)) return undefined;
	return imitation.unless && new RegExp(imitation.unless, 'm').test(source) ? undefined : imitation;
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
