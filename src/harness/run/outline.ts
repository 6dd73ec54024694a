// Tells the runner what a file declares, and which test begins.

import { settings } from '../../context/settings.ts';
import { boundTitle } from '../../format/text/title.ts';
import { currentHost } from '../../protocol/messages.ts';
import type { DeclaredTest, Location } from '../../protocol/results.ts';
import { lostPicks } from '../tree/filter.ts';
import { idOf, pathTo } from '../tree/ids.ts';
import { placesOfMethods } from '../tree/methods.ts';
import { isGroup, locate, type Node, type Test } from '../tree/tree.ts';

/** Sends the tests of one file. `declaredIn` names it in a job of several. */
export function sendOutline(tests: readonly Test[], declaredIn?: string): void {
	const top: DeclaredTest[] = [];
	const methods = tests.some(({ method }) => method) ? placesOfMethods(settings.file) : undefined;
	const made = new Map<Node, DeclaredTest>();
	for (const test of tests) {
		let siblings = top;
		for (const node of pathTo(test)) {
			let entry = made.get(node);
			if (!entry) {
				const [name, title] = [boundTitle(node.name), boundTitle(node.title)];
				const location = placeOf(node, methods);
				entry = { id: idOf(node), name, title, location, children: isGroup(node) ? [] : undefined };
				made.set(node, entry);
				siblings.push(entry);
			}
			siblings = entry.children ?? [];
		}
	}
	for (const siblings of [top, ...[...made.values()].map(({ children }) => children)])
		siblings?.sort((one, other) => (one.location?.line ?? 0) - (other.location?.line ?? 0));
	currentHost()?.send({ type: 'outline', tests: top, declaredIn });
}

/** Does so in a run whose reporters follow each test. One that finds its picked tests spares itself the places of all others. */
export function offerOutline(tests: readonly Test[], declaredIn?: string): void {
	if (!settings.events) return;
	const picks = settings.picks?.[declaredIn ?? settings.file];
	if (!picks || lostPicks(tests, picks).length) sendOutline(tests, declaredIn);
}

export function sendStart(test: Test): void {
	if (!settings.events) return;
	const started = { id: idOf(test), title: boundTitle(test.title), location: locate(test) };
	currentHost()?.send({ type: 'started', test: started, declaredIn: test.file });
}

/** All methods of a `TestCase` are declared by its `run()`, which is not where a reader looks for one. */
function placeOf(node: Node, methods: Map<string, Location> | undefined): Location | undefined {
	const { site, file } = node;
	const ofMethod = isGroup(node) ? undefined : methods?.get(`${node.parent.name}.${node.method}`);
	return ofMethod ?? (site && locate({ site, file }));
}
