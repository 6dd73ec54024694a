// The snapshots of one file. Vitest's library compares and prints them, and we read and write its files.

import { basename, dirname, join, resolve } from 'node:path';
import type { SnapshotClient, SnapshotStateOptions } from '@vitest/snapshot';
import { notify, settings } from '../../../../context/settings.ts';
import { pathFromStart } from '../../../../format/failure/stack.ts';
import { plural } from '../../../../format/text/escape.ts';
import { failFile, hasMode, suite } from '../../../../harness/api/front-end.ts';
import { readSnapshotFile, saveSnapshotFile } from '../../../shared/run/snapshot-files.ts';
import type { FileState } from '../file-state.ts';
import { taskOf } from '../tasks.ts';

export class Snapshots {
	/** Exists once the tests are declared. */
	client: SnapshotClient | undefined;
	update: SnapshotStateOptions['updateSnapshot'] = 'none';
	readonly #file: FileState;
	#path = join(dirname(settings.file), '__snapshots__', `${basename(settings.file)}.snap`);

	constructor(file: FileState) {
		this.#file = file;
	}

	async open(configuredPath: string | undefined): Promise<void> {
		const { config, libraries, isCi } = this.#file;
		const { equals, iterableEquality, subsetEquality } = libraries.expect;
		const client = new libraries.snapshot.SnapshotClient({
			isEqual: (received, expected) => equals(received, expected, [iterableEquality, subsetEquality]),
		});
		const wanted = settings.updateSnapshots || config.update || process.env.UPDATE_SNAPSHOT;
		this.update = wanted === 'new' || wanted === 'none' ? wanted : wanted ? 'all' : isCi ? 'none' : 'new';
		this.#path = configuredPath ?? this.#path;
		await client.setup(settings.file, {
			updateSnapshot: this.update,
			snapshotFormat: config.snapshotFormat,
			snapshotEnvironment: {
				getVersion: () => '1',
				getHeader: () => '// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html',
				resolvePath: async () => this.#path,
				resolveRawPath: async (_, raw) => resolve(dirname(settings.file), raw),
				readSnapshotFile: async (name) => readSnapshotFile(name)?.text ?? null,
				saveSnapshotFile: async (name, text) => saveSnapshotFile(name, text),
				removeSnapshotFile: async (name) => saveSnapshotFile(name, undefined),
			},
		});
		this.client = client;
	}

	/** Writes what is new, and tells of what no test took. */
	async close(): Promise<void> {
		const { client, update } = this;
		if (!client) return;
		const unfinished = suite.tests.filter((test) => test.result?.status !== 'passed');
		if (unfinished.length === suite.tests.length && !unfinished.some((test) => test.result?.status === 'failed'))
			return;
		for (const test of unfinished)
			if (!hasMode(test, 'todo')) client.skipTest(settings.file, taskOf(test).fullTestName);
		const { added, updated, unchecked, uncheckedKeys } = await client.finish(settings.file);
		if (added + updated) notify(`Wrote ${plural(added + updated, 'snapshot')} of ${pathFromStart(settings.file)}.`);
		if (!unchecked) return;
		const what = plural(unchecked, 'obsolete snapshot');
		const keys = uncheckedKeys.join(', ');
		const sentence = `${pathFromStart(this.#path)} has ${what}, which -u removes: ${keys}`;
		if (update === 'all') notify(`Removed ${what} from ${pathFromStart(this.#path)}: ${keys}`);
		else if (update === 'none' && this.#file.traits.failsObsoleteSnapshots) failFile(new Error(sentence));
		else notify(sentence);
	}
}
