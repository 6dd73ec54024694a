// The fixtures of `test.extend()`: what is defined, and making those that a function asks for.
import { type Group, root, suite } from '../../../../harness/api/front-end.ts';
import type { VitestFile } from '../file.ts';
import type { Callback } from '../tasks.ts';
import type { Lifetime } from './lifetime.ts';
import { destructuredKeys } from './parameters.ts';

const scopes = ['test', 'file', 'worker'];

interface Options {
	auto?: boolean;
	injected?: boolean;
	scope?: string;
}

interface Fixture {
	name: string;
	value: unknown;
	auto: boolean;
	scope: string;
	needs: string[];
	/** The one that it overrides, and gets if it asks for its own name. */
	base: Fixture | undefined;
}

type Definitions = Map<string, Fixture>;
type Values = Record<string, unknown>;

export class Fixtures {
	readonly #file: VitestFile;
	/** The file has the definitions, and a group may have overridden some. */
	readonly #byGroup: Map<Group, Definitions>;

	constructor(file: VitestFile, definitions: Definitions = new Map()) {
		this.#file = file;
		this.#byGroup = new Map([[root, definitions]]);
	}

	get isEmpty(): boolean {
		return this.#byGroup.size === 1 && !this.#byGroup.get(root)?.size;
	}

	extend(args: unknown[]): Fixtures {
		const inherited = [...this.#in(root)];
		const own = this.#file.traits.copiesLastingFixtures
			? inherited.map(([name, fixture]) => [name, { ...fixture }] as const)
			: inherited;
		return new Fixtures(this.#file, define(this.#file, new Map(own), args));
	}

	override(args: unknown[]): void {
		this.#byGroup.set(suite.open, define(this.#file, new Map(this.#in(suite.open)), args));
	}

	/** Adds to the context what a parameter of the callback asks for. The hooks of a group have no `lifetime`. */
	async provide(
		callback: unknown,
		position: number,
		group: Group,
		context: Values,
		lifetime?: Lifetime,
	): Promise<void> {
		const definitions = this.#in(group);
		if (!definitions.size) return;
		const asked = destructuredKeys(callback, position);
		const make = async (fixture: Fixture, path: Fixture[]): Promise<void> => {
			const { name, scope, needs, base } = fixture;
			if (path.includes(fixture)) {
				throw new Error(`Fixtures depend on each other: ${[...path, fixture].map((item) => item.name).join(' -> ')}.`);
			}
			const owner = scope === 'test' ? lifetime : this.#file.lasting[scope as 'file' | 'worker'];
			if (!owner) throw new Error(`The fixture "${name}" belongs to one test, so a hook for all tests cannot use it.`);
			if (owner === lifetime && owner.made.has(fixture)) return;
			for (const need of needs) {
				const needed = need === name ? base : definitions.get(need);
				if (needed) await make(needed, [...path, fixture]);
			}
			const made = owner.made.get(fixture) ?? setUp(fixture, context, owner);
			owner.made.set(fixture, made);
			made.catch(() => owner.made.delete(fixture));
			Object.defineProperty(context, name, { value: await made, writable: true, enumerable: true, configurable: true });
		};
		for (const fixture of definitions.values()) {
			if (asked.includes(fixture.name) || (fixture.auto && (lifetime || fixture.scope !== 'test')))
				await make(fixture, []);
		}
	}

	#in(group: Group): Definitions {
		return this.#byGroup.get(group) ?? this.#in(group.parent ?? root);
	}
}

function setUp({ name, value }: Fixture, context: Values, owner: Lifetime): Promise<unknown> {
	if (typeof value !== 'function') return Promise.resolve(value);
	return new Promise((resolve, reject) => {
		const use = (made: unknown): Promise<void> =>
			new Promise((release) => {
				resolve(made);
				owner.tearDowns.push(() => {
					release();
					return whole;
				});
			});
		const whole = (async () => value(context, use))();
		whole.then(() => reject(new Error(`The fixture "${name}" returned without calling "use".`)), reject);
	});
}

function define({ traits, provided }: VitestFile, definitions: Definitions, args: unknown[]): Definitions {
	const entries = typeof args[0] === 'string' ? [fromBuilder(args)] : Object.entries(args[0] as object).map(fromEntry);
	for (const { name, value, options, source } of entries) {
		const base = definitions.get(name);
		const { auto = false, scope = 'test' } = options ?? base ?? {};
		if (!scopes.includes(scope)) throw new Error(`The fixture "${name}" has the unknown scope "${scope}".`);
		if (traits.checksFixtures && base && (base.scope !== scope || base.auto !== auto)) {
			throw new Error(`The fixture "${name}" is defined already, with another scope or another value of auto.`);
		}
		if (traits.checksFixtures && scope !== 'test' && suite.open !== root) {
			throw new Error(`The fixture "${name}" has the scope "${scope}", so it must be defined outside describe().`);
		}
		const given = (options?.injected ? provided[name] : undefined) ?? value;
		const needs = typeof given === 'function' ? destructuredKeys(source, 0) : [];
		definitions.set(name, { name, value: given, auto, scope, needs, base });
	}
	for (const fixture of definitions.values()) checkNeeds(fixture, definitions, traits.checksFixtures);
	return definitions;
}

function checkNeeds({ name, needs, scope }: Fixture, definitions: Definitions, isStrict: boolean): void {
	for (const need of needs) {
		const needed = definitions.get(need);
		const isKnown = needed || /^(task|signal|skip|annotate|bench|onTestFailed|onTestFinished)$/.test(need);
		if (!isKnown && isStrict) throw new Error(`The fixture "${name}" needs "${need}", which is not defined.`);
		if (needed && scopes.indexOf(needed.scope) < scopes.indexOf(scope)) {
			throw new Error(`The ${scope} fixture "${name}" cannot depend on the ${needed.scope} fixture "${need}".`);
		}
	}
}

interface Entry {
	name: string;
	value: unknown;
	options: Options | undefined;
	/** The function whose parameter says what it needs. */
	source: unknown;
}

function fromEntry([name, given]: [string, unknown]): Entry {
	const [value, options] = Array.isArray(given) && isOptions(given[1]) ? given : [given];
	return { name, value, options, source: value };
}

/** In `extend(name, options?, value)`, a function returns its value. */
function fromBuilder([name, second, third]: unknown[]): Entry {
	const [options, source = {}] =
		third !== undefined || isOptions(second) ? [second, third] : [undefined, second ?? null];
	const build = async (context: Values, use: Callback): Promise<void> => {
		let cleanUp: Callback | undefined;
		const onCleanup = (callback: Callback): void => {
			if (cleanUp) throw new Error(`The fixture "${name}" may call onCleanup() only once.`);
			cleanUp = callback;
		};
		await use(await (source as Callback)(context, { onCleanup }));
		await cleanUp?.();
	};
	const value = typeof source === 'function' ? build : options ? source : second;
	return { name: name as string, value, options: options as Options | undefined, source };
}

function isOptions(value: unknown): boolean {
	return ['auto', 'injected', 'scope'].some((key) => Object.hasOwn(Object(value), key));
}
