// Modules that run without V8's module machinery: ES modules in function form, core modules, CommonJS and JSON.
// None of them is part of a cycle. Each gets a real module only when a namespace or a real importer needs one.
import type vm from 'node:vm';
import type { FunctionForm } from '../../loader/types.ts';
import { instantiate, link, requestsOf, SourceTextModule, SyntheticModule, type VmModule } from './vm-modules.ts';

/** Where a value comes from: a position among a module's own exports, or -1 for its namespace. */
interface Binding {
	origin: Wiring;
	position: number;
}

/** How a module's names lead to values. It depends on no instance, so it serves file after file. */
export interface Wiring {
	/** One name for each of its own exports. */
	own: string[];
	exports: Map<string, Binding>;
	imports: Binding[];
	dependencies: Wiring[];
}

type Update = (imports: unknown[]) => void;

/** Returns the module's own exports. It may first hand over a function that gives it new values for its imports. */
export type Run = (imports: unknown[], onUpdate: (update: Update) => void) => unknown[];

export function wireLeaf(names: string[]): Wiring {
	const wiring: Wiring = { own: names, exports: new Map(), imports: [], dependencies: [] };
	for (const [position, name] of names.entries()) wiring.exports.set(name, { origin: wiring, position });
	return wiring;
}

/** Returns nothing if a name is missing or ambiguous, which is for V8 to judge. */
export function wire(form: FunctionForm, dependencies: Wiring[]): Wiring | undefined {
	const wiring: Wiring = { own: [], exports: new Map(), imports: [], dependencies };
	const own: Binding[] = [];
	for (const [name, position] of form.exports) {
		wiring.own[position] ??= name;
		own[position] ??= { origin: wiring, position };
		wiring.exports.set(name, own[position]);
	}
	for (const [name, request, imported] of form.reexports) {
		const binding = dependencies[request]?.exports.get(imported);
		if (!binding) return undefined;
		wiring.exports.set(name, binding);
	}
	const explicit = new Set(['default', ...wiring.exports.keys()]);
	for (const [name, binding] of form.stars.flatMap((request) => [...(dependencies[request]?.exports ?? [])])) {
		if (explicit.has(name)) continue;
		if ((wiring.exports.get(name) ?? binding) !== binding) return undefined;
		wiring.exports.set(name, binding);
	}
	for (const [request, name] of form.imports) {
		const origin = dependencies[request] as Wiring;
		const binding = name === null ? { origin, position: -1 } : origin.exports.get(name);
		if (!binding) return undefined;
		wiring.imports.push(binding);
	}
	return wiring;
}

export class FunctionModule {
	status: 'linked' | 'evaluating' | 'evaluated' | 'errored' = 'linked';
	readonly wiring: Wiring;
	readonly #url: string;
	readonly #run: Run;
	/** All the direct modules of this test file. */
	readonly #peers: Map<Wiring, FunctionModule>;
	#values: unknown[] = [];
	#update: Update | undefined;
	#error: unknown;
	#synthetic: vm.SyntheticModule | undefined;
	#module: VmModule | undefined;

	constructor(url: string, wiring: Wiring, run: Run, peers: Map<Wiring, FunctionModule>) {
		this.wiring = wiring;
		this.#url = url;
		this.#run = run;
		this.#peers = peers.set(wiring, this);
	}

	evaluate(): void {
		if (this.status === 'errored') throw this.#error;
		if (this.status !== 'linked') return;
		this.status = 'evaluating';
		try {
			for (const dependency of this.wiring.dependencies) this.#peer(dependency).evaluate();
			this.#values = this.#run(this.#imports(), (update) => {
				this.#update = update;
			});
			this.status = 'evaluated';
		} catch (error) {
			this.status = 'errored';
			this.#error = error;
			throw error;
		}
	}

	/** Tells whether it, or a module that it waits for, is in the middle of running. */
	isBusy(): boolean {
		if (this.status !== 'linked') return this.status === 'evaluating';
		const waiting = new Set(this.wiring.dependencies);
		for (const wiring of waiting) {
			const { status } = this.#peer(wiring);
			if (status === 'evaluating') return true;
			if (status === 'linked') for (const dependency of wiring.dependencies) waiting.add(dependency);
		}
		return false;
	}

	/** Takes new values for its exports, which only a core module ever has. */
	replaceExports(values: unknown[]): void {
		this.#values = values;
		if (this.#synthetic?.status === 'evaluated') this.#publish(this.#synthetic);
	}

	refreshImports(): void {
		this.#update?.(this.#imports());
	}

	/** Returns the real module that stands for this one. Evaluating that evaluates this. */
	realModule(): VmModule {
		const { own, exports } = this.wiring;
		this.#module ??= own.length === exports.size ? this.#ownExports() : this.#forwarder();
		return this.#module;
	}

	#ownExports(): vm.SyntheticModule {
		const evaluate = (): void => {
			this.evaluate();
			this.#publish(this.#synthetic as vm.SyntheticModule);
		};
		this.#synthetic ??= new SyntheticModule(this.wiring.own, evaluate, { identifier: this.#url });
		return this.#synthetic;
	}

	/** V8 must see where each binding comes from, or it would take one that arrives by two ways for ambiguous. */
	#forwarder(): VmModule {
		const names = new Map<Wiring, string[]>([[this.wiring, []]]);
		for (const [name, { origin, position }] of this.wiring.exports) {
			const list = names.get(origin) ?? [];
			list.push(`${JSON.stringify(origin.own[position])} as ${JSON.stringify(name)}`);
			names.set(origin, list);
		}
		const text = [...names.values()].map((list, index) => `export { ${list} } from '${index}';`).join('\n');
		const module = new SourceTextModule(text, { identifier: this.#url });
		const origins = [...names.keys()].map((origin) => this.#peer(origin).#ownExports());
		link(module, requestsOf(module), origins);
		return module;
	}

	#publish(synthetic: vm.SyntheticModule): void {
		for (const [position, name] of this.wiring.own.entries()) synthetic.setExport(name, this.#values[position]);
	}

	#imports(): unknown[] {
		return this.wiring.imports.map(({ origin, position }) => {
			const peer = this.#peer(origin);
			return position < 0 ? peer.#namespace() : peer.#values[position];
		});
	}

	#namespace(): object {
		const module = this.realModule();
		if (module.status === 'unlinked') instantiate(module);
		if (module.status === 'linked') void module.evaluate();
		return module.namespace;
	}

	#peer(wiring: Wiring): FunctionModule {
		return this.#peers.get(wiring) as FunctionModule;
	}
}
