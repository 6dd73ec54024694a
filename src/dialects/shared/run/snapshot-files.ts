// The files that another runner's snapshot library reads and writes. It writes whole files, made from what it read earlier.
import { FileError } from '../../../base/fs/read-text.ts';
import { type KeptText, readKept, rewrite } from '../../../base/fs/rewrite.ts';
import { forEachFile } from '../../../base/per-file.ts';
import { settings } from '../../../context/settings.ts';

/** By path, the text that this job's results go by. */
let seen: Map<string, string | undefined>;
forEachFile(() => {
	seen = new Map();
});

/** Must be called before the test file loads, since the place of an inline snapshot is a line and a column of that text. */
export function noteTestSource(): void {
	readSnapshotFile(settings.file);
}

/** Returns nothing if there is no such file. */
export function readSnapshotFile(path: string): KeptText | undefined {
	const kept = readKept(path);
	if (!seen.has(path)) seen.set(path, kept?.text);
	return kept;
}

/** Removes the file if there is no text. It throws rather than overwrite what someone has saved meanwhile. */
export function saveSnapshotFile(path: string, text: string | undefined): void {
	rewrite(path, (now) => {
		if (now === undefined || now === text || now === seen.get(path)) return text;
		throw new FileError(
			path,
			undefined,
			'the file has changed while its tests ran, so its snapshots were not written. Run them again.',
		);
	});
	seen.set(path, text);
}
