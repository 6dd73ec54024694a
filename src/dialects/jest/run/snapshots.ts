// Stored and inline snapshots, which the project's jest-snapshot reads, prints and writes.

import { basename, dirname, join } from 'node:path';
import { asOwnWork } from '../../../base/own-work.ts';
import { notify, settings } from '../../../context/settings.ts';
import { pathFromStart } from '../../../format/failure/stack.ts';
import { plural } from '../../../format/text/escape.ts';
import { failFile, suite, type Test } from '../../../harness/api/front-end.ts';
import type { JestSettings } from '../settings.ts';
import type { Marks } from './declare.ts';
import type { Expect } from './expect.ts';
import { library } from './libraries.ts';
import { titleOf } from './rules.ts';

interface State {
	added: number;
	updated: number;
	clear(test: Test): void;
	markSnapshotsAsCheckedForTest(title: string): void;
	getUncheckedKeys(): string[];
	removeUncheckedKeys(): void;
	save(): void;
}

interface JestSnapshot extends Record<string, unknown> {
	SnapshotState: new (path: string, options: object) => State;
	addSerializer(serializer: unknown): void;
}

const matchers = ['toMatch', 'toThrowErrorMatching'].flatMap((start) => [`${start}Snapshot`, `${start}InlineSnapshot`]);

export class Snapshots {
	readonly #state: State;
	readonly #path: string;

	/** `require` loads a module of the project. */
	constructor({ config, run, libraries }: JestSettings, expect: Expect, require: (path: string) => unknown) {
		const snapshot = library<JestSnapshot>(libraries['jest-snapshot']);
		expect.extend(Object.fromEntries(matchers.map((name) => [name, snapshot[name]])));
		Object.assign(expect, { addSnapshotSerializer: snapshot.addSerializer });
		for (const path of config.snapshotSerializers.toReversed()) snapshot.addSerializer(require(path));

		const { file, updateSnapshots } = settings;
		const resolver = config.snapshotResolver && Object(require(config.snapshotResolver));
		this.#path = resolver
			? (resolver.__esModule ? resolver.default : resolver).resolveSnapshotPath(file, '.snap')
			: join(dirname(file), '__snapshots__', `${basename(file)}.snap`);
		const { prettierPath, rootDir, snapshotFormat } = config;
		const updateSnapshot = updateSnapshots ? 'all' : run.ci ? 'none' : 'new';
		const state = new snapshot.SnapshotState(this.#path, { prettierPath, rootDir, snapshotFormat, updateSnapshot });
		this.#state = state;
		expect.setState({ snapshotState: state });
	}

	/** Forgets the snapshots of a try that failed. */
	retry(test: Test): void {
		this.#state.clear(test);
	}

	save(): void {
		const state = this.#state;
		// A test that did not run to its end may own snapshots that it never came to.
		for (const test of suite.tests) {
			const isComplete = test.result?.status === 'passed' && !(test.data as Marks).isFailing;
			if (!isComplete) state.markSnapshotsAsCheckedForTest(titleOf(test));
		}
		const obsolete = state.getUncheckedKeys();
		state.removeUncheckedKeys();
		asOwnWork(() => state.save());

		const written = state.added + state.updated;
		if (written) notify(`Wrote ${plural(written, 'snapshot')}.`);
		if (!obsolete.length) return;
		const [what, place] = [plural(obsolete.length, 'obsolete snapshot'), pathFromStart(this.#path)];
		const keys = `${obsolete.slice(0, 10).join(', ')}${obsolete.length > 10 ? ', …' : ''}`;
		const message = `${place} has ${what}, which -u removes: ${keys}`;
		if (settings.updateSnapshots) notify(`Removed ${what} from ${place}: ${keys}`);
		// Jest fails the run for them, though no test.
		else if (suite.tests.some(({ result }) => result?.status === 'failed')) notify(message);
		else failFile(Object.assign(new Error(message), { stack: '' }));
	}
}
