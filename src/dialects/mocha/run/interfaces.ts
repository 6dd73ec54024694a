// The functions with which a file declares its tests, under the names of each of Mocha's interfaces.

import type { MochaSettings } from '../settings.ts';
import { type Body, Test } from './runnable.ts';
import { type HookArguments, type HookKind, Suite } from './suite.ts';

type Mark = 'only' | 'skip' | undefined;
type Declare = (this: Suite) => unknown;

export class Declarations {
	/** The file that is being loaded. */
	file: string | undefined;
	readonly root: Suite;
	readonly #config: MochaSettings;
	#open: Suite;

	constructor(root: Suite, config: MochaSettings) {
		this.root = this.#open = root;
		this.#config = config;
	}

	/** Returns the functions under all their names. */
	functions(): Record<string, unknown> {
		const marked = <Rest extends unknown[]>(declare: (mark: Mark, ...rest: Rest) => unknown): { skip: unknown } =>
			Object.assign((...rest: Rest) => declare(undefined, ...rest), {
				only: (...rest: Rest) => declare('only', ...rest),
				skip: (...rest: Rest) => declare('skip', ...rest),
			});
		const hook =
			(kind: HookKind) =>
			(...given: HookArguments): unknown =>
				this.#open[kind](...given);
		const describe = marked((mark, title: string, declare?: Declare) => this.#suite(mark, title, declare));
		const it = marked((mark, title: string, body?: Body) => this.#test(mark, title, body));
		const [before, after] = [hook('beforeAll'), hook('afterAll')];
		const [beforeEach, afterEach] = [hook('beforeEach'), hook('afterEach')];
		return {
			...{ describe, context: describe, xdescribe: describe.skip, xcontext: describe.skip, suite: describe },
			...{ it, specify: it, xit: it.skip, xspecify: it.skip, test: it },
			...{ before, after, beforeEach, afterEach },
			...{ suiteSetup: before, suiteTeardown: after, setup: beforeEach, teardown: afterEach },
			run: this.#config.delay ? () => this.root.run() : undefined,
		};
	}

	globals(): Record<string, unknown> {
		const all = this.functions();
		return Object.fromEntries(globalNames[this.#config.ui].map((name) => [name, all[name]]));
	}

	/** Reads a file of the `exports` interface, in which an object is a suite and a function is a test or hook. */
	takeExports(exports: object, suite: Suite = this.root): void {
		for (const [key, value] of Object.entries(exports)) {
			if (typeof value !== 'function') this.takeExports(Object(value), Suite.create(suite, key));
			else if (key === 'before' || key === 'after') suite[`${key}All`](value);
			else if (key === 'beforeEach' || key === 'afterEach') suite[key](value);
			else suite.addTest(Object.assign(new Test(key, value), { file: this.file }));
		}
	}

	#suite(mark: Mark, title: string, declare: Declare | undefined): Suite {
		const isFlat = this.#config.ui === 'qunit';
		const outer = isFlat ? this.root : this.#open;
		const suite = Object.assign(Suite.create(outer, title), { pending: mark === 'skip', file: this.file });
		if (mark === 'only') this.#markOnly(suite);
		if (!isFlat && !suite.pending && typeof declare !== 'function') {
			throw new TypeError(
				`Suite "${suite.fullTitle()}" was defined but no callback was supplied. Add one, or skip it.`,
			);
		}
		this.#open = suite;
		if (isFlat) return suite;
		try {
			declare?.call(suite);
		} finally {
			this.#open = outer;
		}
		return suite;
	}

	#test(mark: Mark, title: string, body: Body | undefined): Test {
		const suite = this.#open;
		const test = new Test(title, mark === 'skip' || suite.isPending() ? undefined : body);
		test.file = this.file;
		suite.addTest(test);
		if (mark === 'only') this.#markOnly(test);
		return test;
	}

	#markOnly(marked: Suite | Test): void {
		if (this.#config.forbidOnly) throw new Error('`.only` forbidden by --forbid-only, as it hides the other tests.');
		marked.markOnly();
	}
}

const hooks = 'before after beforeEach afterEach';
const globalNames: Record<MochaSettings['ui'], string[]> = {
	bdd: `describe context xdescribe xcontext it specify xit xspecify ${hooks} run`.split(' '),
	tdd: 'suite test suiteSetup suiteTeardown setup teardown run'.split(' '),
	qunit: `suite test ${hooks} run`.split(' '),
	exports: [],
};
