// Runs a job's files on the project's own Mocha, as its command would.

import Module, { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { isTypeScript } from '../../../base/fs/files.ts';
import { isCi, settings } from '../../../context/settings.ts';
import { useDialect } from '../../../harness/api/front-end.ts';
import { script } from '../../../harness/run/attempt.ts';
import { Clock } from '../../../harness/run/clock.ts';
import { results } from '../../../harness/run/output.ts';
import { ensureLoader } from '../../../loader/api.ts';
import { declaredFormat } from '../../../loader/resolve/module-format.ts';
import { currentHost } from '../../../protocol/messages.ts';
import type { MochaSettings } from '../settings.ts';
import type { CommandHelpers, Fixture, Mocha, MochaPackage, Plugins, Runner } from './api.ts';
import { Compilers } from './compilers.ts';
import { explainFailure, withOwnFrames } from './failures.ts';
import { Observer } from './observer.ts';

export async function startMocha(config: MochaSettings): Promise<void> {
	const { root = process.cwd() } = settings;
	let hasEnded = false;
	useDialect({
		explain: (thrown) => explainFailure(withOwnFrames(thrown, config.home)),
		// While tests run, Mocha's own listener takes these.
		stray: (thrown, _, { handled }) => void ((!handled || hasEnded) && script.fail(thrown)),
	});
	if (root !== process.cwd()) process.chdir(root);
	const require = poseAsCommand(config);
	const compilers = new Compilers();
	if (config.configScript) require(config.configScript);
	const Mocha: MochaPackage = require(`../lib/mocha.${config.version.extension}`);
	if (settings.strict) (await import('./strict.ts')).watchAssertions();

	const helpers = (): CommandHelpers => require(`../lib/cli/run-helpers.${config.version.extension}`);
	const ignoredPlugins = config.isParallel ? ['mochaGlobalSetup', 'mochaGlobalTeardown'] : [];
	const load = (names: Iterable<string>): Promise<Plugins> => helpers().handleRequires(names, { ignoredPlugins });
	const plugins = config.require.length ? await compilers.watch(config.require, load) : {};
	ensureLoader().leaveTypeScript(compilers.isAnyThere);
	// This reporter prints nothing.
	const options = { ui: 'bdd', reporter: 'base', ...config.options };
	for (const [kind, known] of [
		['ui', Mocha.interfaces],
		['reporter', Mocha.reporters],
	] as const)
		if (!known[options[kind]]) helpers().validateLegacyPlugin(options, kind, known);

	let abort: (thrown: unknown) => void;
	const mocha = new Mocha({
		...options,
		...guarded(plugins, (thrown) => abort(thrown)),
		...(settings.strict && isCi() && { forbidOnly: true }),
		// Its own filter makes the paths relative.
		fullTrace: true,
	});
	const observer = new Observer(mocha, Mocha.Runnable.prototype, config);
	await loadFiles(mocha, config, compilers.isAnyThere);

	useDialect({
		async run(): Promise<void> {
			if (settings.listsTests) {
				if (mocha.options.delay) await new Promise((resolve) => mocha.suite.once('run', resolve));
				return observer.list();
			}
			if (mocha.options.delay) mocha.suite.once('run', () => observer.declare());
			else observer.declare();
			// Mocha limits only its tests and hooks, and no fixture or reporter.
			const unlimited = new Clock('', 0);
			let runner: Runner | undefined;
			try {
				const failures = await new Promise<number>((resolve, reject) => {
					abort = reject;
					runner = mocha.run(resolve);
					observer.follow(runner);
					runner.on('start', () => unlimited.stop()).on('end', () => new Clock('', 0));
					if (settings.strict) process.on('unhandledRejection', runner.uncaught);
				});
				if (failures && !results.some(({ status }) => status === 'failed'))
					script.failWith('Mocha has counted a failure that belongs to no test. Its reporter may have asked for that.');
				if (failures || config.isParallel || config.options.exit || currentHost()?.job.forceExit) return;
				useDialect({ lingers: true });
				// A command-line program that is tested may leave its exit code behind.
				process.on('exit', () => {
					process.exitCode = 0;
				});
			} finally {
				hasEnded = true;
				// From now on it would only throw them again.
				if (runner) process.off('uncaughtException', runner.uncaught);
			}
		},
	});
}

/** Code asks `require.main` and `process.argv` whether it is the program, and whether it runs under Mocha. */
function poseAsCommand({ home, version }: MochaSettings): NodeJS.Require {
	const filename = join(home, version.bin);
	const require = createRequire(filename);
	const main = { filename, path: dirname(filename), paths: require.resolve.paths('mocha') ?? [], loaded: true };
	process.mainModule = version.hasMainModule ? Object.assign(new Module('.'), main) : undefined;
	process.argv[1] = filename;
	Error.stackTraceLimit = Number.POSITIVE_INFINITY;
	return require;
}

/** Some versions lose the error of a global fixture, and others only print it. */
function guarded(plugins: Plugins, abort: (thrown: unknown) => void): Plugins {
	const guard = (fixture: Fixture): Fixture =>
		async function () {
			try {
				await fixture.call(this);
			} catch (error) {
				await new Promise(() => abort(error));
			}
		};
	return {
		...plugins,
		globalSetup: plugins.globalSetup?.map(guard),
		globalTeardown: plugins.globalTeardown?.map(guard),
	};
}

/** Loads them one at a time, so that a failure is that file's. */
async function loadFiles(mocha: Mocha, { files }: MochaSettings, hasCompiler: boolean): Promise<void> {
	for (const { path } of files) {
		script.file = path;
		mocha.files = [path];
		// Some versions try `import` first, to which our own compiler would give an ES module.
		if (!hasCompiler && isTypeScript(path) && declaredFormat(path) !== 'module') mocha.loadFiles();
		else await mocha.loadFilesAsync();
	}
	script.file = undefined;
	mocha.files = files.map(({ path }) => path);
	mocha.lazyLoadFiles(true);
}
