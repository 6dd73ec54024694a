// Runs one file as Jest does: its environment, set-up files and the file itself, and then the rules for its tests.
import { settings } from '../../../context/settings.ts';
import { type Test, useDialect } from '../../../harness/api/front-end.ts';
import type { JestSettings } from '../settings.ts';
import { jestDoes } from '../versions.ts';
import { Aftermath } from './aftermath.ts';
import { Declarations } from './declare.ts';
import { createEnvironment } from './environment.ts';
import { accepts, beginTest, createExpect, endTest } from './expect.ts';
import { explainFailure } from './failures.ts';
import { withGuards } from './guards.ts';
import { JestFile } from './jest-file.ts';
import { createMocker } from './mocker.ts';
import { enterRealm, leaveRealm } from './realm.ts';
import { Snapshots } from './snapshots.ts';
import { hideOurFrames } from './stacks.ts';

export async function startJest(jest: JestSettings): Promise<void> {
	const { config } = jest;
	const aftermath = new Aftermath(jest);
	enterRealm(() => jest.run.silent || aftermath.forbidLate('Cannot log'));
	const showOurFrames = hideOurFrames();
	const leave = (): Promise<void> => aftermath.settle().finally(showOurFrames).finally(leaveRealm);
	useDialect({ afterRun: leave });
	const mocker = createMocker(jest);
	const environment = await createEnvironment(jest, mocker);
	const file = new JestFile(jest, mocker, environment.exportConditions(), aftermath);
	const end = async (): Promise<void> => {
		try {
			file.end();
			await environment.teardown();
		} finally {
			await leave();
		}
	};
	useDialect({ afterRun: end });
	// A set-up file may require the package, which must find its state there already.
	const expect = createExpect(jest);
	await file.prepare();
	if (settings.probe) return file.probe(settings.probe);
	for (const path of config.setupFiles) await file.setUp(path, true);
	await environment.setup();

	const { commonjs, rules, timers } = file;
	const declarations = new Declarations(jest);
	Object.assign(file.globals, declarations.globals, {
		expect: aftermath.watch(settings.strict ? withGuards(expect) : expect),
	});
	if (config.injectGlobals) Object.assign(globalThis, file.globals);
	const snapshots = new Snapshots(jest, expect, (path) => commonjs.requireFile(path));
	useDialect({
		explain: (thrown) => explainFailure(thrown, accepts),
		beforeRun: () => rules.start(),
		beforeTry({ test, retries }) {
			if (retries) snapshots.retry(test as Test);
			beginTest(expect, test as Test);
			if (!test?.options.concurrent) file.reset();
		},
		afterTry(context) {
			endTest(expect, context);
			return aftermath.afterTest(context);
		},
		async afterRun() {
			await end();
			if (declarations.isClosed) snapshots.save();
		},
	});
	if (config.fakeTimers.enableGlobally) timers.useFake();
	for (const path of config.setupFilesAfterEnv) await file.setUp(path, jestDoes(jest, 'callsLateSetUps'));
	// Jest takes no test that a CommonJS file declares in a callback of a promise.
	if (file.isEsm(settings.file)) await file.esm.importFile(settings.file);
	else commonjs.requireFile(settings.file);
	declarations.isClosed = true;
}
