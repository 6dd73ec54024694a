// Ids go by the order in which all tests are declared, so no filter or shuffle changes one.

import { forEachFile } from '../../base/per-file.ts';
import { boundTitle } from '../../format/text/title.ts';
import { TestIds } from '../../protocol/test-ids.ts';
import { groupsAround, type Node, suite, type Test } from './tree.ts';

let known: { ids: Map<Node, string>; byFile: Map<string | undefined, TestIds>; tests: number } | undefined;
forEachFile(() => {
	known = undefined;
});

/** Returns the groups around a test that have a name, outermost first, and then the test. */
export function pathTo(test: Test): Node[] {
	return [...groupsAround(test).filter(({ name }) => name), test];
}

export function idOf(node: Node): string {
	known ??= { ids: new Map(), byFile: new Map(), tests: 0 };
	const { ids, byFile } = known;
	for (const test of suite.tests.slice(known.tests)) {
		const ofFile = byFile.get(test.file) ?? new TestIds();
		byFile.set(test.file, ofFile);
		for (const each of pathTo(test)) if (!ids.has(each)) ids.set(each, ofFile.next(boundTitle(each.title)));
	}
	known.tests = suite.tests.length;
	return ids.get(node) ?? '';
}
