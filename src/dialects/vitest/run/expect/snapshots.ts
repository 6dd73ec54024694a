// The snapshots of one file. Vitest's library compares and prints them, and we read and write its files.
import { basename, dirname, join, resolve } from 'node:path';
import type { SnapshotClient, SnapshotStateOptions } from '@vitest/snapshot';
import { forEachFile } from '../../../../base/per-file.ts';
import { notify, settings } from '../../../../context/settings.ts';
import { pathFromStart } from '../../../../format/failure/stack.ts';
import { plural } from '../../../../format/text/escape.ts';
import { failFile, hasMode, suite } from '../../../../harness/api/front-end.ts';
import { readKept, rewrite } from '../../../shared/run/text-file.ts';
import { state } from '../state.ts';
import { taskOf } from '../tasks.ts';

type Update = SnapshotStateOptions['updateSnapshot'];

export let snapshots: { client: SnapshotClient; update: Update; path: string } | undefined;
forEachFile(() => {
	snapshots = undefined;
});

export async function openSnapshots(configuredPath: string | undefined): Promise<void> {
	const { file } = settings;
	const path = configuredPath ?? join(dirname(file), '__snapshots__', `${basename(file)}.snap`);
	const { equals, iterableEquality, subsetEquality } = state.libraries.expect;
	const client = new state.libraries.snapshot.SnapshotClient({
		isEqual: (received, expected) => equals(received, expected, [iterableEquality, subsetEquality]),
	});
	const update = updateMode();
	await client.setup(file, {
		updateSnapshot: update,
		snapshotFormat: state.config.snapshotFormat,
		snapshotEnvironment: {
			getVersion: () => '1',
			getHeader: () => '// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html',
			resolvePath: async () => path,
			resolveRawPath: async (_, raw) => resolve(dirname(file), raw),
			readSnapshotFile: async (name) => readKept(name)?.text ?? null,
			saveSnapshotFile: async (name, text) => rewrite(name, () => text),
			removeSnapshotFile: async (name) => rewrite(name, () => undefined),
		},
	});
	snapshots = { client, update, path };
}

function updateMode(): Update {
	const wanted = settings.updateSnapshots || state.config.update || process.env.UPDATE_SNAPSHOT;
	if (wanted === 'new' || wanted === 'none') return wanted;
	return wanted ? 'all' : state.isCi ? 'none' : 'new';
}

/** Writes what is new, and tells of what no test took. */
export async function closeSnapshots(): Promise<void> {
	if (!snapshots) return;
	const { client, update, path } = snapshots;
	const unfinished = suite.tests.filter((test) => test.result?.status !== 'passed');
	if (unfinished.length === suite.tests.length && !unfinished.some((test) => test.result?.status === 'failed')) return;
	for (const test of unfinished) if (!hasMode(test, 'todo')) client.skipTest(settings.file, taskOf(test).fullTestName);
	const { added, updated, unchecked, uncheckedKeys } = await client.finish(settings.file);
	if (added + updated) notify(`Wrote ${plural(added + updated, 'snapshot')} of ${pathFromStart(settings.file)}.`);
	if (!unchecked) return;
	const what = plural(unchecked, 'obsolete snapshot');
	const keys = uncheckedKeys.join(', ');
	const sentence = `${pathFromStart(path)} has ${what}, which -u removes: ${keys}`;
	if (update === 'all') notify(`Removed ${what} from ${pathFromStart(path)}: ${keys}`);
	else if (update === 'none' && state.version >= 4) failFile(new Error(sentence));
	else notify(sentence);
}
