import fs from 'node:fs';
import { forEachFile } from '../../base/per-file.ts';
import { dataSetName } from '../../context/data-set.ts';
import { ledger, onFileEnd } from '../../context/scope.ts';
import { isCi, notify, settings } from '../../context/settings.ts';
import { pathFromStart } from '../../format/failure/stack.ts';
import { plural, quote } from '../../format/text/escape.ts';
import { printLines } from '../../format/values/print.ts';
import { shapeOf } from '../../format/values/shape.ts';
import { fail } from '../fail.ts';
import { checkArgument } from '../predicates.ts';
import { refusePromise } from '../refusals.ts';
import { changeSnapshots, keyPattern, readSnapshots, type Snapshots } from './snapshot-file.ts';

const { existsSync } = fs;
const limits = { maxDepth: 500, maxSize: 100_000_000 };
let path: string;
let usedKeys: Set<string>;
/** How many unnamed snapshots each title has taken. */
let counts: Map<string, number>;
let stored: Snapshots | undefined;
let unwritten: Map<string, { actual: string; mayUpdate?: boolean }>;
let written: number;
forEachFile(() => {
	path = `${settings.file}.snap`;
	usedKeys = new Set();
	counts = new Map();
	stored = undefined;
	unwritten = new Map();
	written = 0;
	// Also for a file that takes no snapshot any more, since all of its old ones are then obsolete.
	onFileEnd(finish);
});

export function matchSnapshot(value: unknown, name: string | undefined): void {
	checkArgument(name === undefined || typeof name === 'string', name, 'the name of the snapshot');
	refusePromise(value);
	if (!settings.file) throw new Error('A snapshot is stored beside its test file, and this code runs from no file.');
	const actual = serialize(value);
	const key = nextKey(name);
	// A name that is used twice must not be updated twice, or the next run would fail.
	const mayUpdate = settings.updateSnapshots && !usedKeys.has(key);
	usedKeys.add(key);

	stored ??= readSnapshots(path);
	if (mayWrite(stored, key, actual, mayUpdate)) {
		stored.set(key, actual);
		unwritten.set(key, { actual, mayUpdate });
		// Each write takes the whole file, so they become rarer as it grows.
		if (unwritten.size > stored.size / 8) stored = write();
	}

	compare(key, stored.get(key), actual);
}

function compare(key: string, expected: string | undefined, actual: string): void {
	if (expected === actual) return;
	const place = `${key} in ${pathFromStart(path)}`;
	if (expected === undefined) {
		const notes = ['None is written while CI is set. Run the test with -u, and commit the file.'];
		fail(`There is no snapshot ${place}`, { notes, actual });
	}
	const advice = settings.updateSnapshots
		? 'This name was already used for another value. Give each snapshot its own.'
		: 'If the change is right, run the test with -u.';
	fail(`The value should match the snapshot ${place}`, { notes: [advice], expected, actual, expectedName: 'snapshot' });
}

function mayWrite(snapshots: Snapshots, key: string, actual: string, mayUpdate = false): boolean {
	return snapshots.get(key) !== actual && (mayUpdate || (!snapshots.has(key) && !isCi()));
}

/** Another job of the same file may have stored a key meanwhile, and its value then counts. */
function write(): Snapshots {
	const due = [...unwritten];
	unwritten.clear();
	stored = undefined;
	stored = changeSnapshots(path, (snapshots) => {
		for (const [key, { actual, mayUpdate }] of due) {
			if (!mayWrite(snapshots, key, actual, mayUpdate)) continue;
			snapshots.set(key, actual);
			written++;
		}
	});
	for (const [key, { actual }] of due) compare(key, stored.get(key), actual);
	return stored;
}

function serialize(value: unknown): string {
	const { shape, cut } = shapeOf(value, limits);
	if (cut) {
		throw new RangeError(
			`A snapshot holds at most ${limits.maxDepth} levels and about 100 MB. Store a part of the value.`,
		);
	}
	return printLines(shape);
}

function nextKey(name: string | undefined): string {
	const title = quote(ledger.current.title);
	const before = counts.get(title) ?? 0;
	const count = before + (name === undefined ? 1 : 0);
	ledger.current.beforeRetry.push(() => counts.set(title, before));
	counts.set(title, count);
	const set = dataSetName();
	const dataSet = set === undefined ? '' : ` with ${quote(set)}`;
	return `${title} ${name === undefined ? count : quote(name)}${dataSet}`;
}

function finish(complete: boolean): void {
	if (unwritten.size) write();
	if (written) notify(`Wrote ${plural(written, 'snapshot')} to ${pathFromStart(path)}.`);
	const isFiltered = settings.filter || settings.lines?.length || settings.listMethods;
	if (!complete || isFiltered || !settings.file || !(stored || (!settings.dialect && existsSync(path)))) return;
	try {
		const obsolete = [...(stored ?? readSnapshots(path)).keys()].filter(isObsolete);
		if (!obsolete.length) return;
		const what = plural(obsolete.length, 'obsolete snapshot');
		const keys = `${obsolete.slice(0, 10).join(', ')}${obsolete.length > 10 ? ', …' : ''}`;
		if (settings.updateSnapshots) {
			changeSnapshots(path, (snapshots) => {
				for (const key of obsolete) snapshots.delete(key);
			});
			notify(`Removed ${what} from ${pathFromStart(path)}: ${keys}`);
		} else {
			notify(`${pathFromStart(path)} has ${what}, which -u removes: ${keys}`);
		}
	} catch (error) {
		notify((error as Error).message);
	}
}

/** Other jobs of the file run other data sets and other methods, and this job cannot know what those take. */
function isObsolete(key: string): boolean {
	const [, title = '', dataSet] = keyPattern.exec(key) ?? [];
	const isOwnSet = dataSet === (settings.dataSet === undefined ? undefined : quote(settings.dataSet));
	const isOwnTitle = settings.method === undefined || (title !== "''" && counts.has(title));
	return isOwnSet && isOwnTitle && !usedKeys.has(key);
}
