// A suite as Mocha's users see it: the `this` of `describe`, which they may fill by hand even while tests run.

import { settings } from '../../../context/settings.ts';
import type { MochaSettings } from '../settings.ts';
import { type Body, Context, checkTitle, Hook, Member, type Test } from './runnable.ts';

export type HookKind = 'beforeAll' | 'afterAll' | 'beforeEach' | 'afterEach';
export type HookArguments = [title?: string | Body, fn?: Body];

export class Suite extends Member {
	declare parent: Suite | undefined;
	root: boolean;
	delayed = false;
	suites: Suite[] = [];
	tests: Test[] = [];
	_beforeAll: Hook[] = [];
	_afterAll: Hook[] = [];
	_beforeEach: Hook[] = [];
	_afterEach: Hook[] = [];
	_bail = false;

	constructor(title: string, outer: Context = new Context(), isRoot = false) {
		super(checkTitle('Suite', title));
		this.ctx = Object.create(outer);
		this.root = isRoot;
	}

	static create(parent: Suite, title: string): Suite {
		const suite = new Suite(title, parent.ctx);
		parent.addSuite(suite);
		return suite;
	}

	override timeout(...given: [time?: unknown]): this | number {
		if (given.length && (settings.dialect as MochaSettings).passesTimeoutDown) {
			for (const child of [...this.tests, ...this.suites]) child.timeout(...given);
		}
		return super.timeout(...given);
	}

	bail(...given: [bail?: boolean]): this | boolean {
		if (!given.length) return this._bail;
		this._bail = Boolean(given[0]);
		return this;
	}

	addSuite(suite: Suite): this {
		this.suites.push(adopt(this, suite));
		suite.root = false;
		suite._bail = this._bail;
		this.emit('suite', suite);
		return this;
	}

	addTest(test: Test): this {
		this.tests.push(adopt(this, test));
		test.ctx = this.ctx;
		this.emit('test', test);
		return this;
	}

	beforeAll(...given: HookArguments): Member {
		return addHook(this, 'beforeAll', given);
	}

	afterAll(...given: HookArguments): Member {
		return addHook(this, 'afterAll', given);
	}

	beforeEach(...given: HookArguments): Member {
		return addHook(this, 'beforeEach', given);
	}

	afterEach(...given: HookArguments): Member {
		return addHook(this, 'afterEach', given);
	}

	getHooks(kind: HookKind): Hook[] {
		return this[`_${kind}`];
	}

	eachTest(visit: (test: Test) => void): this {
		for (const test of testsUnder(this)) visit(test);
		return this;
	}

	total(): number {
		return testsUnder(this).length;
	}

	/** Lets the tests start under `--delay`. */
	run(): void {
		this.emit('run');
	}

	appendOnlyTest(test: Test): void {
		test.markOnly();
	}

	appendOnlySuite(suite: Suite): void {
		suite.markOnly();
	}

	hasOnly(): boolean {
		return this.tests.some((test) => test._isOnly) || this.suites.some(leadsToOnly);
	}

	/** Drops all that is not marked with `only`. Marked tests hide the suites beside them, even marked ones. */
	filterOnly(): void {
		if (!this.hasOnly()) return;
		this.tests = this.tests.filter((test) => test._isOnly);
		this.suites = this.tests.length ? [] : this.suites.filter(leadsToOnly);
		for (const suite of this.suites) suite.filterOnly();
	}
}

function leadsToOnly(suite: Suite): boolean {
	return suite._isOnly || suite.hasOnly();
}

/** Lists them in the order in which they run: a suite's own tests come before its suites. */
export function testsUnder({ tests, suites }: Suite): Test[] {
	return [...tests, ...suites.flatMap(testsUnder)];
}

/** A child takes its parent's limits as they are at this moment. */
function adopt<Child extends Member>(parent: Suite, child: Child): Child {
	child.parent = parent;
	child._timeout = parent._timeout;
	child._slow = parent._slow;
	child._retries = parent._retries;
	return child;
}

function addHook(suite: Suite, kind: HookKind, [first, second]: HookArguments): Member {
	if (suite.isPending()) return suite;
	const [name, fn] = typeof first === 'function' ? [first.name, first] : [first, second];
	const words = kind.replace(/[A-Z]/, (letter) => ` ${letter.toLowerCase()}`);
	const hook = adopt(suite, new Hook(`"${words}" hook${name ? `: ${name}` : ''}`, fn));
	hook.ctx = suite.ctx;
	hook.file = suite.file;
	suite.getHooks(kind).push(hook);
	suite.emit(kind, hook);
	return hook;
}
