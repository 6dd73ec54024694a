// Turns the editor's request for a run into a request to each project that it concerns.

import { type CancellationToken, type TestController, type TestItem, type TestRun, TestRunRequest } from 'vscode';
import type { RunRequest, Target } from '../../../src/runner/serve/protocol.ts';
import type { Project } from './project.ts';
import { Round } from './round.ts';
import { itemsOf } from './tree.ts';

export type Switches = Pick<RunRequest, 'debug' | 'coverage' | 'updateSnapshots'>;

interface Share {
	project: Project;
	items: TestItem[];
	/** Absent for all files, those to come included. */
	targets?: Target[];
}

export async function runOnce(
	controller: TestController,
	projects: readonly Project[],
	request: TestRunRequest,
	switches: Switches,
): Promise<void> {
	const run = controller.createTestRun(request);
	const runShare = ({ project, items, targets }: Share): Promise<void> =>
		new Promise((resolve) => {
			const cancel = project.connection.ask({ type: 'run', targets, ...switches }, (event) => {
				round.take(event);
				if (event.type === 'done') resolve();
			});
			const round = new Round(project, run, items, cancel);
			run.token.onCancellationRequested(() => cancel());
		});
	await Promise.all(sharesOf(controller, projects, request).map(runShare));
	run.end();
}

/** Each round becomes a run of its own, which leaves the focus where it is. */
export function runContinuously(
	controller: TestController,
	projects: readonly Project[],
	request: TestRunRequest,
	token: CancellationToken,
): void {
	for (const { project, items, targets } of sharesOf(controller, projects, request)) {
		let current: { run: TestRun; round: Round } | undefined;
		const cancel = project.connection.ask({ type: 'run', targets, watch: true }, (event) => {
			if (event.type === 'begin') {
				current?.run.end();
				const picked = items.filter((item) => project.tree.targetOf(item)?.tests);
				const due = event.files.flatMap((name) => {
					const { item: file } = project.tree.file(name);
					const own = picked.filter(({ uri }) => uri === file.uri);
					return own.length ? own : file;
				});
				const run = controller.createTestRun(new TestRunRequest(due, undefined, request.profile, true, true));
				run.token.onCancellationRequested(() => cancel(true));
				current = { run, round: new Round(project, run, due, cancel) };
			}
			current?.round.take(event);
			if (event.type !== 'end' && event.type !== 'done' && event.type !== 'lost') return;
			current?.run.end();
			current = undefined;
		});
		token.onCancellationRequested(() => cancel());
	}
}

function sharesOf(controller: TestController, projects: readonly Project[], request: TestRunRequest): Share[] {
	const excluded = new Set(request.exclude);
	const holders = new Set([...excluded].flatMap(ancestorsOf));
	const without = (item: TestItem): TestItem[] =>
		excluded.has(item) ? [] : holders.has(item) ? itemsOf(item.children).flatMap(without) : [item];
	const chosen = (request.include ?? itemsOf(controller.items)).flatMap(without);
	return projects.flatMap((project): Share | [] => {
		const { item: top, tree } = project;
		if (top ? chosen.includes(top) : !request.include && !excluded.size)
			return { project, items: top ? [top] : chosen };
		const items = chosen.filter((item) => tree.targetOf(item));
		return items.length ? { project, items, targets: items.flatMap((item) => tree.targetOf(item) ?? []) } : [];
	});
}

function ancestorsOf({ parent }: TestItem): TestItem[] {
	return parent ? [parent, ...ancestorsOf(parent)] : [];
}
