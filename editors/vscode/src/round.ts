// Shows one round of one project in a run of the editor.

import type { FileCoverageData } from 'istanbul-lib-coverage';
import { debug, Location, type TestItem, TestMessage, type TestRun, Uri, workspace } from 'vscode';
import type { Failure, JobInfo, TestInfo, TestResult } from '../../../reporters/types.ts';
import { distinctSides, inertText } from '../../../src/format/text/inert.ts';
import type { Reply } from './connection.ts';
import { CoveredFile } from './coverage.ts';
import type { Project } from './project.ts';
import { asTerminalText } from './text.ts';
import { itemsOf, rangeAt } from './tree.ts';

/** A test that ends within this many milliseconds is never shown as running, which halves what the editor has to draw. */
const spinnerDelay = 100;

export class Round {
	readonly #project: Project;
	readonly #run: TestRun;
	readonly #cancel: () => void;
	/** The chosen tests, and the files not yet loaded, that have no verdict so far. */
	readonly #waiting = new Set<TestItem>();
	readonly #spinners = new Map<TestItem, NodeJS.Timeout>();
	readonly #declared = new Set<string>();

	constructor(project: Project, run: TestRun, items: readonly TestItem[], cancel: () => void) {
		this.#project = project;
		this.#run = run;
		this.#cancel = cancel;
		for (const leaf of items.flatMap(leavesOf)) if (project.tree.targetOf(leaf)) this.#waiting.add(leaf);
	}

	take(event: Reply): void {
		const { tree } = this.#project;
		if (/^(end|done|lost)$/.test(event.type)) for (const timer of this.#spinners.values()) clearTimeout(timer);
		switch (event.type) {
			// The save before a click outdates all that the editor knows by then, so the tests join the run no sooner.
			case 'begin':
				// A file's own state would hide those of the tests that it turns out to have.
				for (const item of this.#waiting) if (tree.targetOf(item)?.tests) this.#run.enqueued(item);
				break;
			case 'declared':
				this.#project.declare(event, !this.#declared.has(event.job.file));
				this.#declared.add(event.job.file);
				break;
			case 'testStarted': {
				const item = this.#itemOf(event.job, event.test);
				if (item && !this.#spinners.has(item))
					this.#spinners.set(
						item,
						setTimeout(() => this.#run.started(item), spinnerDelay),
					);
				break;
			}
			case 'testFinished':
				this.#conclude(event.job, event.test);
				break;
			case 'jobFinished': {
				const { file, outerOutput, output, notices } = event.job;
				const { item, tests } = tree.file(file);
				for (const text of [outerOutput ?? output, ...notices]) this.#print(text, tests.size ? undefined : item);
				break;
			}
			case 'debugger':
				void this.#attach(event.url);
				break;
			case 'coverage':
				for (const [path, data] of Object.entries(event.map))
					this.#run.addCoverage(new CoveredFile(tree.uriOf(path), data as FileCoverageData));
				break;
			case 'end': {
				const text = event.summary.errors.join('\n\n');
				if (text && !this.#fail(text)) this.#project.notify(text);
				break;
			}
			case 'lost':
			case 'done':
				if (event.error) this.#fail(event.error);
		}
	}

	/** Returns nothing for a result that belongs to the file: that of a script, or of a hook. */
	#itemOf({ file: name }: JobInfo, test: TestInfo): TestItem | undefined {
		const { tree } = this.#project;
		const file = tree.file(name);
		return (
			file.tests.get(test.id) ?? (test.title && !file.hasOutline ? tree.addTest(file, test, test.title) : undefined)
		);
	}

	/** Of several verdicts for one item, as from data sets, the editor keeps the worst. */
	#conclude(job: JobInfo, test: TestResult & TestInfo): void {
		const file = this.#project.tree.file(job.file).item;
		const own = this.#itemOf(job, test);
		const item = own ?? file;
		for (const each of [item, file]) this.#waiting.delete(each);
		clearTimeout(this.#spinners.get(item));
		this.#spinners.delete(item);
		this.#print(test.output, item);
		const preface = [job.variant && `[${job.variant}] `, !own && test.title && `${test.title}: `]
			.filter(Boolean)
			.join('');
		const messages = test.failures.map((failure) => this.#messageOf(failure, preface, item));
		for (const { text } of test.failures) this.#print(`${job.file} > ${test.title}\n${text}\n\n`, undefined);
		if (test.status === 'failed') this.#run.failed(item, messages, test.duration);
		else if (test.status === 'passed') this.#run.passed(item, test.duration);
		else this.#run.skipped(item);
	}

	#messageOf(failure: Failure, preface: string, { uri, range }: TestItem): TestMessage {
		const { expected, actual } = distinctSides(failure, inertText);
		const text = inertText(preface + failure.text);
		const message =
			expected !== undefined && actual !== undefined
				? TestMessage.diff(inertText(preface + failure.message), inertText(expected), inertText(actual))
				: new TestMessage(text);
		const { location } = failure;
		if (location) message.location = new Location(this.#project.tree.uriOf(location.file), rangeAt(location));
		else if (uri) message.location = new Location(uri, range ?? rangeAt({ file: '', line: 1, column: 1 }));
		return message;
	}

	#print(text: string | undefined, item: TestItem | undefined): void {
		if (text) this.#run.appendOutput(asTerminalText(text), undefined, item);
	}

	/** Blames a fault of the whole run on what it has left unrun, and tells whether there was any. */
	#fail(text: string): boolean {
		this.#print(text, undefined);
		const unrun = [...this.#waiting].filter(isInTree);
		for (const item of unrun) this.#run.errored(item, new TestMessage(inertText(text)));
		this.#waiting.clear();
		return unrun.length > 0;
	}

	async #attach(websocketAddress: string): Promise<void> {
		const cwd = this.#project.root.directory;
		const configuration = {
			type: 'node',
			request: 'attach',
			name: 'plain-tester',
			websocketAddress,
			cwd,
			continueOnAttach: true,
			autoAttachChildProcesses: false,
			internalConsoleOptions: 'neverOpen',
			// The maps are in the compiled code, which is nowhere on the disk. So no breakpoint can be set ahead.
			pauseForSourceMap: true,
			outFiles: [],
			resolveSourceMapLocations: ['**', '!**/node_modules/**'],
			skipFiles: ['<node_internals>/**', '**/node_modules/plain-tester/**'],
		};
		const folder = workspace.getWorkspaceFolder(Uri.file(cwd));
		const started = debug.startDebugging(folder, configuration, { testRun: this.#run });
		// The test would wait for ever.
		if (!(await started.then(Boolean, () => false))) this.#cancel();
	}
}

function leavesOf(item: TestItem): TestItem[] {
	return item.children.size ? itemsOf(item.children).flatMap(leavesOf) : [item];
}

function isInTree(item: TestItem): boolean {
	return !item.parent || (item.parent.children.get(item.id) === item && isInTree(item.parent));
}
