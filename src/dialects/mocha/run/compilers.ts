// A project that gives Mocha a compiler gets that compiler's output and its errors. Our own serves only where there is none.

import Module, { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { isTypeScript } from '../../../base/fs/files.ts';
import { bundlePath } from '../../../base/lazy.ts';
import { onFileEnd } from '../../../context/scope.ts';
import { settings } from '../../../context/settings.ts';
import { ensureLoader } from '../../../loader/api.ts';
import { internals } from '../../../loader/node/commonjs.ts';
import { findPackage } from '../../../lookup/packages.ts';
import { CheckedOutput } from '../../../modules/checked-output.ts';
import { hashOf } from '../../../modules/inputs/answers.ts';

interface TsNode {
	compile(source: string, path: string, ...rest: unknown[]): string;
	config: { options: object; fileNames: string[] };
	options: Record<string, unknown>;
	ts: { version: string };
	transpileOnly?: boolean;
}

const tsNodeKey = Symbol.for('ts-node.register.instance');

export class Compilers {
	readonly #handlers = { ...internals._extensions };
	#hasHooks = hasPreloads();

	/** Must be made before any of the project's code runs. */
	constructor() {
		ensureLoader().leaveTypeScript(true);
		if (tsNodeKey in process) return;
		let service: TsNode | undefined;
		const set = (given: TsNode): void => {
			service = given;
			keepOutputOf(given);
		};
		Object.defineProperty(process, tsNodeKey, { configurable: true, get: () => service, set });
	}

	/** Has `load` load the modules of `require`, and notes whether one of them is a compiler. */
	async watch<Result>(names: readonly string[], load: (names: Iterable<string>) => Promise<Result>): Promise<Result> {
		const compilers = this;
		function* each(): Generator<string> {
			for (const name of names) {
				ensureLoader().leaveTypeScript(compilers.isAnyThere || !isTypeScript(name));
				yield name;
			}
		}
		const originals = Object.entries(Module).filter(([name]) => /^register(Hooks)?$/.test(name));
		for (const [name, register] of originals) {
			Reflect.set(Module, name, (...values: unknown[]): unknown => {
				this.#hasHooks = true;
				return Reflect.apply(register as () => unknown, Module, values);
			});
		}
		try {
			return await load(each());
		} finally {
			Object.assign(Module, Object.fromEntries(originals));
		}
	}

	get isAnyThere(): boolean {
		return this.#hasHooks || ['.js', '.ts'].some((end) => internals._extensions[end] !== this.#handlers[end]);
	}
}

/** Tells whether Node was given a loader or a module to start with, besides those of our runner. */
function hasPreloads(): boolean {
	const ours = [bundlePath('preload'), ...(settings.imports ?? [])];
	const flags = process.execArgv.filter((_, index, all) => !ours.includes(all[index + 1] ?? ''));
	return /(^|\s)(-r|--import|--require|--(experimental-)?loader)\b/.test(
		`${flags.join(' ')} ${process.env.NODE_OPTIONS}`,
	);
}

/** ts-node has no cache, and checks the whole program in each run. */
function keepOutputOf(service: TsNode): void {
	const { compile, config, options, ts, transpileOnly } = service;
	const from = dirname(settings.file);
	const home = findPackage('ts-node', from);
	const mapper = findPackage('@cspotcode/source-map-support', from, 'ts-node');
	// With these it runs code of the user's, prints, writes, or has read the files already.
	const hasMore = 'transformers transpiler swc readFile fileExists logError emit compilerHost'.split(' ');
	if (!home || !mapper || hasMore.some((name) => options[name])) return;

	const require = createRequire(settings.file);
	const given = JSON.stringify([require(home).VERSION, ts.version, config.options, config.fileNames, options]);
	const kept = new CheckedOutput(settings.cache ?? '', settings.file, given);
	const outputs = new Map<string, string>();
	const unseen: [source: string, path: string][] = [];
	let key = '';
	service.compile = (source, path, ...rest): string => {
		// A file is checked with the globals that those before it declare.
		key = hashOf(`${transpileOnly ? '' : key}${path}\0${source}`);
		unseen.push([source, path]);
		const compileNow = (): string => {
			const earlier = unseen.splice(0).slice(0, -1);
			for (const file of transpileOnly ? [] : earlier) compile(...file);
			return compile(source, path, ...rest);
		};
		const output = kept.find(key) ?? kept.keep(key, kept.record(compileNow));
		outputs.set(path, output);
		return output;
	};
	require(mapper).install({ environment: 'node', retrieveFile: (path: string) => outputs.get(path) });
	onFileEnd(() => kept.save());
}
