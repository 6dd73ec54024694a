// Loads a job's files as Mocha does, and has the harness run them by Mocha's rules.

import { summarize } from '../../../assert/exception.ts';
import { createScope } from '../../../context/scope.ts';
import { notify, settings } from '../../../context/settings.ts';
import { locate, type Step, useDialect } from '../../../harness/api/front-end.ts';
import { within } from '../../../harness/run/activity.ts';
import { Attempt } from '../../../harness/run/attempt.ts';
import { report } from '../../../harness/run/output.ts';
import { type MochaSettings, runFixtures } from '../settings.ts';
import { Execution } from './execution.ts';
import { explainFailure } from './failures.ts';
import { Declarations } from './interfaces.ts';
import { addRootHooks, type Exports, loadModule, poseAsMain } from './modules.ts';
import { providePackage } from './package.ts';
import { Context, Pending, type Test } from './runnable.ts';
import { Suite, testsUnder } from './suite.ts';
import { Walk } from './walk.ts';

export async function startMocha(config: MochaSettings): Promise<void> {
	const { root: directory = process.cwd() } = settings;
	const root = new Suite('', new Context(), true);
	Object.assign(root, {
		_timeout: config.timeout,
		_slow: config.slow,
		_retries: config.retries ?? -1,
		_bail: !!config.bail,
	});
	root.delayed = config.delay === true;
	const released = config.delay ? new Promise((resolve) => root.once('run', resolve)) : undefined;
	const declarations = new Declarations(root, config);
	const execution = new Execution();
	const walk = new Walk(root, config, execution);
	useDialect({
		forbidsOnly: settings.strict ? undefined : false,
		explain: (thrown) => explainFailure(thrown, !config.isWhole),
		stray: (thrown, _, { handled }) => void (handled || execution.takeStray(thrown)),
	});
	listen(execution);
	if (directory !== process.cwd()) process.chdir(directory);
	poseAsMain(directory);
	providePackage(declarations, config.library);
	if (settings.strict) await (await import('./strict.ts')).watchAssertions(directory);

	const plugins: Exports[] = [];
	for (const specifier of config.require) plugins.push((await loadModule(specifier, directory)).exports);
	await addRootHooks(root, plugins);
	for (const file of config.files) await loadFile(file, declarations, config, directory);

	const fixtures = config.hasRunFixtures ? [] : plugins;
	const shared = {};
	const runAll = async (name: 'mochaGlobalSetup' | 'mochaGlobalTeardown'): Promise<boolean> =>
		!fixtures.some((exports) => exports[name]) ||
		runApart({ name, timeout: 0, run: () => runFixtures(fixtures, name, shared) });
	let isReady = false;
	useDialect({
		async beforeRun(): Promise<void> {
			isReady = await runAll('mochaGlobalSetup');
			if (isReady && (!released || (await runApart({ name: 'Waiting for run()', run: () => released })))) walk.plan();
			else root.tests = root.suites = [];
		},
		walk: (selected) => walk.run(selected),
		afterRun: () => isReady && runAll('mochaGlobalTeardown'),
	});
}

/** Mocha takes stray errors with listeners, which tests of error handling remove and put back. */
function listen(execution: Execution): void {
	process.on('uncaughtException', (thrown) => execution.takeStray(thrown));
	if (settings.strict) return;
	let hasTold = false;
	process.on('unhandledRejection', (reason) => {
		if (hasTold || reason instanceof Pending || process.listenerCount('unhandledRejection') > 1) return;
		hasTold = true;
		notify(`Nobody handled a rejection, which fails nothing under Mocha but does under --strict: ${summarize(reason)}`);
	});
}

async function loadFile(
	file: string,
	declarations: Declarations,
	config: MochaSettings,
	directory: string,
): Promise<void> {
	const { root } = declarations;
	const earlier = new Set([...root.tests, ...root.suites]);
	declarations.file = file;
	Object.assign(globalThis, declarations.globals());
	const { exports } = await loadModule(file, directory);
	if (config.ui === 'exports') declarations.takeExports(exports);
	if (!config.borrowed.includes(file)) return;
	// The tests that it declares after all are run by its own job, unless it has loaded this job's file.
	const isOwn = (test: Test): boolean => locate(test)?.file === settings.file;
	root.tests = root.tests.filter((test) => earlier.has(test) || isOwn(test));
	root.suites = root.suites.filter((suite) => earlier.has(suite) || testsUnder(suite).some(isOwn));
}

/** Runs what belongs to no suite, and tells whether it ended well. */
async function runApart(step: Step & { name: string }): Promise<boolean> {
	const attempt = new Attempt(createScope(step.name));
	await within(attempt, async () => void (await attempt.step(step)));
	if (attempt.failed) report(attempt.result());
	return !attempt.failed;
}
