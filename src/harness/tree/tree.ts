// The tree of tests and hooks that a file declares, in whichever dialect.

import { forEachFile } from '../../base/per-file.ts';
import type { Scope } from '../../context/scope.ts';
import { settings } from '../../context/settings.ts';
import { userFrames } from '../../format/failure/stack.ts';
import type { Location, TestResult } from '../../protocol/results.ts';

export type HookName = 'setUp' | 'tearDown' | 'setUpAll' | 'tearDownAll' | 'onFailure';
export type Mode = 'run' | 'skip' | 'todo' | 'only';

/** A group hands these down. They are read when they are needed, so they may be set late. */
export interface Options {
	/** Milliseconds; 0 is no limit. */
	timeout?: number;
	/** How many more tries a failed test gets. */
	retry?: number;
	/** How many more times the test runs, all of which must pass. */
	repeats?: number;
	concurrent?: boolean;
	/** The test passes only if its last try fails. */
	fails?: boolean;
}

/** One try of a test, or one group's hooks, as its bodies and hooks see it. */
export interface Context {
	/** Is absent for a group's hooks. */
	readonly test: Test | undefined;
	/** Is present for a group's hooks. */
	readonly group?: Group;
	readonly scope: Scope;
	/** How many tries have failed before this one. */
	readonly retries: number;
	/** How many repeats went before this one. */
	readonly repeats: number;
	/** What it has failed with so far. */
	readonly errors: readonly unknown[];
	readonly failed: boolean;
	/** Setting it skips the test, and the set-ups and body that have yet to start. */
	skipReason: string | undefined;
	/** Is the front end's own. */
	data?: unknown;
	/** Runs a function under a time limit, and records what it throws. Tells whether it ended well. */
	step(step: Step): Promise<boolean>;
	/** Fails it, and keeps the set-ups and body that have yet to start from running. Once it has ended, the file fails. */
	fail(thrown: unknown): void;
	/** Fails it, and lets everything go on. */
	failSoftly(thrown: unknown): void;
	/** Stops waiting for the step that is running. */
	abandon(): void;
	/** Gives the running step this many milliseconds from now on. */
	setLimit(limit: number): void;
}

/** A body or hook. */
export interface Step {
	run(context: Context): unknown;
	/** Without it, a hook has the dialect's limit. */
	timeout?: number;
	/** Its stack holds the declaration. V8 formats a stack only when it is read. */
	site?: Error;
	/** What a message calls it. A test's body has none. */
	name?: string;
}

/** A hook that calls `proceed` once, to run what it surrounds. Its two halves have a time limit each. */
export interface AroundHook extends Omit<Step, 'run'> {
	run(context: Context, proceed: () => Promise<void>): unknown;
}

interface Declared {
	name: string;
	/** The names of the groups around it and its own, as reports show them. */
	title: string;
	mode: Mode;
	options: Options;
	/** Is the front end's own. */
	data?: unknown;
	/** Its stack holds the declaration. A group has one only where places are asked for. */
	site?: Error;
	/** In a job of several files, the one that declared it. */
	file?: string;
}

export interface Group extends Declared, Record<HookName, Step[]> {
	parent?: Group;
	children: Node[];
	aroundEach: AroundHook[];
	aroundAll: AroundHook[];
	/** Declares its children, when `collectDeferred()` gets to it. */
	deferred?: () => unknown;
}

export interface Test extends Declared {
	parent: Group;
	run(context: Context): unknown;
	/** The function that the user wrote, which `run` may wrap. */
	source?: unknown;
	site: Error;
	/** The name of the `TestCase` method that it stands for. */
	method?: string;
	/** Is absent until it has been reported, and for a test that this job leaves out. */
	result?: TestResult;
}

export type Node = Group | Test;

export let root: Group;
/** `open` is the group that is being declared. */
export let suite: { open: Group; tests: Test[] };
forEachFile(() => {
	root = createGroup('', 'run', {});
	suite = { open: root, tests: [] };
});

export function createGroup(name: string, mode: Mode, options: Options, parent?: Group): Group {
	return {
		name,
		title: joinTitles(parent?.title ?? '', name),
		mode,
		options,
		parent,
		children: [],
		setUp: [],
		tearDown: [],
		setUpAll: [],
		tearDownAll: [],
		onFailure: [],
		aroundEach: [],
		aroundAll: [],
	};
}

export function isGroup(node: Node): node is Group {
	return 'children' in node;
}

export function joinTitles(outer: string, inner: string): string {
	return outer && inner ? `${outer} > ${inner}` : outer || inner;
}

/** Returns the groups around a node, outermost first. The first one is the file. */
export function groupsAround({ parent }: Node): Group[] {
	return parent ? [...groupsAround(parent), parent] : [];
}

/** Joins the names as another runner does for its snapshots and name patterns. */
export function fullName(node: Node, separator: string): string {
	return node.parent?.parent ? fullName(node.parent, separator) + separator + node.name : node.name;
}

export function testsIn(node: Node): Test[] {
	return isGroup(node) ? node.children.flatMap(testsIn) : [node];
}

export function optionOf<Key extends keyof Options>(node: Node, key: Key): Options[Key] {
	return node.options[key] ?? (node.parent && optionOf(node.parent, key));
}

export function hasMode(node: Node, mode: Mode): boolean {
	return node.mode === mode || (node.parent !== undefined && hasMode(node.parent, mode));
}

/** Returns where something is declared: in the test file itself if a helper elsewhere did the declaring. */
export function locate({ site, file: own = settings.file }: { site: Error; file?: string }): Location | undefined {
	const frames = userFrames(String(site.stack));
	const frame = frames.find(({ file }) => file === own) ?? frames[0];
	return frame && { file: frame.file, line: frame.line, column: frame.column };
}
