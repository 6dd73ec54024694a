import { ledger, onScopeEnd, type Scope } from '../context/scope.ts';
import type { Undo } from './patches.ts';

// biome-ignore lint/suspicious/noExplicitAny: an untyped mock must fit wherever a function does
export type AnyFunction = (...args: any[]) => any;
// biome-ignore lint/suspicious/noExplicitAny: as above
export type AnyClass = abstract new (...args: any[]) => any;
export type Callable = AnyFunction | AnyClass;

/** A union with a member for each of the last four overloads. `Parameters` and `ReturnType` see only the last. */
type Signatures<Fn> = Fn extends {
	(...args: infer A1): infer R1;
	(...args: infer A2): infer R2;
	(...args: infer A3): infer R3;
	(...args: infer A4): infer R4;
}
	? [A1, R1] | [A2, R2] | [A3, R3] | [A4, R4]
	: Fn extends abstract new (
				...args: infer Args
			) => infer Instance
		? [Args, Instance]
		: never;
type Arguments<Fn> = Signatures<Fn>[0];
type Result<Fn> = Signatures<Fn>[1];
type Settled<Value> = unknown extends Value ? Value : Value extends PromiseLike<infer Inner> ? Inner : never;

/** Any function that can stand in for one of the signatures of `Fn`. */
export type Implementation<Fn> = Fn | ((...args: Arguments<Fn>) => Result<Fn>);

type Behaviour = 'returns' | 'throws' | 'resolves' | 'rejects' | 'does';

/** Each behaviour lasts until the next one is set. */
export interface MockControls<Fn> {
	/** The arguments of each call, oldest first. */
	readonly calls: Arguments<Fn>[];
	returns(value: Result<Fn>): this;
	throws(error: unknown): this;
	resolves(value: Settled<Result<Fn>>): this;
	rejects(error: [Settled<Result<Fn>>] extends [never] ? never : unknown): this;
	does(implementation: Implementation<Fn>): this;
	/** The behaviour that follows answers just one call. Such answers queue up before the standing one. */
	once(): { [Name in Behaviour]: (...answer: Parameters<MockControls<Fn>[Name]>) => this };
	/** Goes back to the first behaviour, and takes a spy off its target. `calls` is kept. */
	restore(): void;
}

export type MockFunction<Fn extends Callable = AnyFunction> = Fn & MockControls<Fn>;

// A mock must use nothing that it could be spying on: neither these nor Array.prototype.push.
const { apply, construct } = Reflect;
/** Each mock function, with the means to change its first behaviour. */
const mocks = new WeakMap<object, (original: Callable) => void>();

export function isMockFunction(value: object): boolean {
	return mocks.has(value);
}

/** Makes a spy call another original. */
export function retarget(spy: object, original: unknown): void {
	if (typeof original === 'function') mocks.get(spy)?.(original as Callable);
}

/** `home` is the scope that the mock belongs to. What a test elsewhere makes it do ends with that test. */
export function createMockFunction(initial?: Callable, home: Scope = ledger.current, detach?: Undo): MockFunction {
	const calls: unknown[][] = [];
	let original = initial;
	let chosen: Callable | undefined;
	/** The answers for one call each. One that was withdrawn is empty. */
	const queue: { behaviour?: Callable }[] = [];
	let position = 0;

	const takeQueued = (): Callable | undefined => {
		while (position < queue.length && !queue[position]?.behaviour) position++;
		return position < queue.length ? queue[position++]?.behaviour : undefined;
	};

	function mock(this: unknown, ...args: unknown[]): unknown {
		calls[calls.length] = args;
		const behaviour = takeQueued() ?? chosen ?? original;
		if (!behaviour) return undefined;
		if (!new.target || !isConstructor(behaviour)) return apply(behaviour, this, args);
		return construct(behaviour, args, new.target === mock ? behaviour : new.target);
	}

	const does = (implementation: Callable): unknown => {
		expectFunction(implementation, 'does()');
		const previous = chosen;
		if (ledger.current !== home) {
			onScopeEnd(() => {
				chosen = previous;
			});
		}
		chosen = implementation;
		return mock;
	};
	const doesOnce = (behaviour: Callable): unknown => {
		expectFunction(behaviour, 'does()');
		const entry: (typeof queue)[number] = { behaviour };
		queue[queue.length] = entry;
		if (ledger.current !== home) onScopeEnd(() => delete entry.behaviour);
		return mock;
	};
	defineHidden(mock, {
		name: initial?.name ?? 'mock',
		length: initial?.length ?? 0,
		calls,
		...behavioursBy(does),
		once: () => behavioursBy(doesOnce),
		restore: () => {
			position = queue.length;
			chosen = undefined;
			detach?.();
		},
		// promisify() would otherwise go around the mock, to the real function's promise form.
		[Symbol.for('nodejs.util.promisify.custom')]: undefined,
	});
	const standFor = (real: Callable): void => {
		original = real;
		// Keeps `instanceof`, static members and the likes of `realpathSync.native` working.
		if (real.prototype) mock.prototype = real.prototype;
		Reflect.setPrototypeOf(mock, real);
	};
	if (initial) standFor(initial);
	mocks.set(mock, standFor);
	return mock as MockFunction;
}

function behavioursBy(does: (implementation: Callable) => unknown): Record<Behaviour, unknown> {
	return {
		does,
		returns: (value: unknown) => does(() => value),
		resolves: (value: unknown) => does(async () => value),
		// Made at each call: a promise rejected in advance would be reported as unhandled.
		rejects: (error: unknown) => does(() => Promise.reject(error)),
		throws: (error: unknown) =>
			does(() => {
				throw error;
			}),
	};
}

export function expectFunction(value: unknown, taker: string): void {
	if (typeof value !== 'function') throw new TypeError(`${taker} takes a function, but got ${describeType(value)}.`);
}

export function describeType(value: unknown): string {
	if (value === null || value === undefined) return String(value);
	return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

export function defineHidden(target: object, values: Record<PropertyKey, unknown>): void {
	for (const key of Reflect.ownKeys(values)) {
		Object.defineProperty(target, key, { value: values[key], configurable: true, writable: true });
	}
}

function isConstructor(callable: Callable): boolean {
	try {
		construct(Object, [], callable);
		return true;
	} catch {
		return false;
	}
}
