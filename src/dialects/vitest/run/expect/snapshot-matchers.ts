// `toMatchSnapshot()` and its kin.

import { dirname, resolve } from 'node:path';
import type { SnapshotClient } from '@vitest/snapshot';
import { settings } from '../../../../context/settings.ts';
import { userFrames } from '../../../../format/failure/stack.ts';
import type { Location } from '../../../../protocol/results.ts';
import { explainMismatch, explainTexts } from '../../../shared/run/expect/explain.ts';
import { noteLoaded } from '../../../shared/run/module-function.ts';
import { readSnapshotFile } from '../../../shared/run/snapshot-files.ts';
import { compiledCaller } from '../call-site.ts';
import type { FileState } from '../file-state.ts';
import { unsupported } from '../misuse.ts';
import type { Callback, TestTask } from '../tasks.ts';
import { onAwait } from './chains.ts';
import type { Snapshots } from './snapshots.ts';

export interface Snapshotting extends FileState {
	snapshots: Snapshots;
}

type Request = Partial<Parameters<SnapshotClient['assert']>[0]>;
type Matcher = (file: Snapshotting, assertion: object, received: unknown, ...args: unknown[]) => Mismatch | undefined;
type Mismatch = Error & { actual: unknown; expected: unknown };

const stored: Matcher = (file, assertion, received, first, hint) => {
	const [properties, message] = typeof first === 'string' ? [undefined, first] : [first, hint];
	return compare(file, assertion, { received, properties, message } as Request);
};

const inline: Matcher = (file, assertion, received, ...args) => {
	const [properties, text, message] = typeof args[0] === 'string' ? [undefined, ...args] : args;
	const inlineSnapshot = text && file.libraries.snapshot.stripSnapshotIndentation(text as string);
	const mayWrite = file.snapshots.update === 'all' || (file.snapshots.update === 'new' && text === undefined);
	const error = errorAt(siteOf(file, assertion, mayWrite));
	return compare(file, assertion, { received, properties, message, inlineSnapshot, isInline: true, error } as Request);
};

const inFile: Matcher = (file, assertion, received, name, message) => {
	const path = resolve(dirname(settings.file), name as string);
	const kept = readSnapshotFile(path);
	noteLoaded(path);
	const mark = kept?.hasMark && typeof received === 'string' && received.startsWith('\ufeff') ? '\ufeff' : '';
	const content = kept && mark + kept.text.replaceAll('\n', kept.lineEnd);
	return compare(file, assertion, { received, message, rawSnapshot: { file: path, content } } as Request);
};

export function snapshotMatchers(file: Snapshotting): Chai.ChaiPlugin {
	return (chai, { addMethod, flag }) => {
		const add = (
			name: string,
			matcher: Matcher,
			subjectOf = (assertion: object): unknown => flag(assertion, 'object'),
		): void =>
			addMethod(chai.Assertion.prototype, name, function (this: object, ...args: unknown[]) {
				flag(this, '_name', name === 'matchSnapshot' ? 'toMatchSnapshot' : name);
				const mismatch = matcher(file, this, subjectOf(this), ...args);
				if (matcher === inFile) return settle(file, mismatch, flag(this, 'vitest-test'));
				if (mismatch) throw mismatch;
				return undefined;
			});
		const thrownBy = (assertion: object): unknown => catchError(flag(assertion, 'object'), flag(assertion, 'promise'));
		add('matchSnapshot', stored);
		add('toMatchSnapshot', stored);
		add('toMatchInlineSnapshot', inline);
		add('toMatchFileSnapshot', inFile);
		add('toThrowErrorMatchingSnapshot', stored, thrownBy);
		add('toThrowErrorMatchingInlineSnapshot', inline, thrownBy);
		const addSerializer = (plugin: never): void => file.libraries.snapshot.addSerializer(plugin);
		Object.assign(chai.expect, { addSnapshotSerializer: addSerializer });
	};
}

/** Returns the export `Snapshots`, from which custom matchers are built. */
export function createComposables(file: Snapshotting): object {
	const compose = (matcher: Matcher) =>
		function (this: { assertion?: object; __vitest_assertion__?: object }, received: unknown, ...args: unknown[]) {
			const mismatch = matcher(file, this.assertion ?? this.__vitest_assertion__ ?? {}, received, ...args);
			return {
				pass: !mismatch,
				message: () => mismatch?.message,
				actual: mismatch?.actual,
				expected: mismatch?.expected,
			};
		};
	const matchFile = compose(inFile);
	const refuse = (name: string): Callback => unsupported(`Snapshots.${name}`, 'snapshot domains are experimental');
	return {
		toMatchSnapshot: compose(stored),
		toMatchInlineSnapshot: compose(inline),
		async toMatchFileSnapshot(this: object, received: unknown, ...args: unknown[]) {
			return matchFile.call(this, received, ...args);
		},
		toMatchDomainSnapshot: refuse('toMatchDomainSnapshot'),
		toMatchDomainInlineSnapshot: refuse('toMatchDomainInlineSnapshot'),
	};
}

function compare(file: Snapshotting, assertion: object, request: Request): Mismatch | undefined {
	const { flag } = file.libraries.chai.util;
	const assertionName = flag(assertion, '_name');
	const task: TestTask | undefined = flag(assertion, 'vitest-test');
	if (flag(assertion, 'negate')) throw new Error(`${assertionName} cannot be used with "not"`);
	if (!task || !file.snapshots.client) throw new Error(`'${assertionName}' cannot be used without test context`);
	if (task.fails && file.traits.refusesSnapshotInFails) {
		// This is no failure that the test may expect.
		Object.assign(task.attempt?.test?.options ?? {}, { fails: false });
		throw new Error(`'${assertionName}' cannot be used with 'test.fails'`);
	}
	const names = { filepath: settings.file, name: task.fullTestName, testId: task.id, assertionName };
	try {
		file.snapshots.client.assert({ received: undefined, ...request, ...names });
		return undefined;
	} catch (error) {
		if (!(error instanceof Error && 'expected' in error)) throw error;
		return explained(error as Mismatch, flag(assertion, 'message'));
	}
}

function explained(mismatch: Mismatch, message: string | undefined): Mismatch {
	const { actual, expected } = mismatch;
	const error = Object.assign(new Error(`${message ? `${message}: ` : ''}${mismatch.message}`), { actual, expected });
	const missing = 'No snapshot is stored, and none is written in CI. Run with -u to write it.';
	const note = expected === undefined ? missing : 'If the change is intended, run with -u.';
	if (typeof actual === 'string') explainTexts(error, expected as string | undefined, actual, [note]);
	else explainMismatch(error, { actual, expected, subset: true });
	return error;
}

/** The matcher for files is asynchronous, and must be awaited like any such. */
function settle(file: FileState, mismatch: Error | undefined, task: TestTask): unknown {
	const outcome = mismatch ? Promise.reject(mismatch) : Promise.resolve();
	const { recordAsyncExpect } = file.libraries.expect;
	if (recordAsyncExpect)
		return recordAsyncExpect(task, outcome, 'expect(actual).toMatchFileSnapshot(expected)', new Error('resolves'));
	let isAwaited = false;
	outcome.catch(() => {});
	task.onFinished ??= [];
	task.onFinished.push(() => (isAwaited ? undefined : outcome));
	return onAwait(() => {
		isAwaited = true;
		return outcome;
	});
}

function catchError(subject: unknown, isAwaited: unknown): unknown {
	if (typeof subject !== 'function') {
		if (isAwaited) return subject;
		throw new Error(`expected must be a function, received ${typeof subject}`);
	}
	try {
		subject();
	} catch (error) {
		return error;
	}
	throw new Error("snapshot function didn't throw");
}

/** Unless something may be written there, the place only has to tell one call from another. */
function siteOf(file: FileState, assertion: object, mayWrite: boolean): Location | undefined {
	const { flag } = file.libraries.chai.util;
	const early: Error | undefined = flag(assertion, 'error');
	const isCustom = !/^to(Match|ThrowErrorMatching)InlineSnapshot$/.test(flag(assertion, '_name'));
	if (!early && !mayWrite && !isCustom) return compiledCaller();
	const { stackTraceLimit } = Error;
	Error.stackTraceLimit = 30;
	const { stack = '' } = early ?? new Error();
	Error.stackTraceLimit = stackTraceLimit;
	// The call of a custom matcher counts, and not what that matcher calls.
	return userFrames(stack.replace(/^.*__VITEST_EXTEND_ASSERTION__[^\n]*/s, ''))[0];
}

/** The library looks two frames below one of this name. */
function errorAt(site: Location | undefined): object {
	if (!site) throw new Error('The place of this inline snapshot is unknown.');
	return { stacks: ['__INLINE_SNAPSHOT__', '', ''].map((method) => ({ ...site, method })) };
}
