// V8 crashes on damaged code, so the cache gives an entry back whole or not at all.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Assert, test } from 'plain-tester';
import { readEntry, writeEntry } from '../../src/base/fs/cache-entry.ts';
import { createProject } from '../support/project.ts';

// Files of a megabyte or more are read in parts.
for (const size of [100, 2 ** 19 - 2, 3_000_000]) {
	test(`an entry of ${size} bytes`, () => {
		const path = join(createProject({}).dir, 'entry');
		const content = Buffer.alloc(size, 'some code');
		writeEntry(path, 'key', content);
		Assert.true(readEntry(path, 'key')?.equals(content));
		Assert.same(undefined, readEntry(path, 'kex'));

		const sound = readFileSync(path);
		for (const position of [4, size, size + 4, sound.length - 1]) {
			writeFileSync(path, Buffer.from(sound).fill(0, position, position + 1));
			Assert.same(undefined, readEntry(path, 'key'), `damage at ${position}`);
		}
		for (const length of [0, 4, sound.length - 2, sound.length - 1]) {
			writeFileSync(path, sound.subarray(0, length));
			Assert.same(undefined, readEntry(path, 'key'), `cut to ${length}`);
		}
	});
}
