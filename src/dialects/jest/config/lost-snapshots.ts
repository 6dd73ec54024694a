// Snapshot files whose test file is gone, for which Jest fails the run.
import { basename, dirname, join } from 'node:path';
import { stat } from '../../../base/fs/files.ts';
import { remove } from '../../../base/fs/patient.ts';
import { displayPath } from '../../../base/fs/read-text.ts';
import type { JestConfig } from '../settings.ts';
import type { Installation } from './installation.ts';
import { matchesAny } from './survey.ts';

interface JestSnapshot {
	buildSnapshotResolver(config: JestConfig): Promise<{ resolveTestPath(snapshot: string): string }>;
}

/** Returns a complaint for each, unless they are to be removed. */
export async function checkSnapshots(
	paths: string[],
	config: JestConfig,
	jest: Installation,
	removes: boolean,
): Promise<string[]> {
	const resolver =
		config.snapshotResolver && (await jest.load<JestSnapshot>('jest-snapshot').buildSnapshotResolver(config));
	const isIgnored = matchesAny(config.testPathIgnorePatterns);
	const lost = paths.filter((path) => {
		const test = resolver ? resolver.resolveTestPath(path) : join(dirname(path), '..', basename(path, '.snap'));
		// A plain test has its snapshots beside it.
		return stat(path) && !isIgnored(test) && !stat(test) && !stat(path.slice(0, -'.snap'.length));
	});
	if (!removes) return lost.map((path) => `${displayPath(path)} has no test file. Run with -u to remove it.`);
	for (const path of lost) {
		remove(path);
		process.stderr.write(`Removed ${displayPath(path)}, which has no test file.\n`);
	}
	return [];
}
