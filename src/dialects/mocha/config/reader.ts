// Turns Mocha's options into one project.
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { readSource, realFile, realPath, stat } from '../../../base/fs/files.ts';
import { displayPath } from '../../../base/fs/read-text.ts';
import { UsageError } from '../../../runner/shared/usage-error.ts';
import { importUserModule } from '../../../runner/shared/user-module.ts';
import { readManifest } from '../../shared/config/detect.ts';
import type {
	DialectConfig,
	DialectProject,
	DialectReader,
	DialectRequest,
	SetUp,
} from '../../shared/config/reader.ts';
import { type MochaSettings, mochaInterfaces, mochaTime, runFixtures } from '../settings.ts';
import { readMochaConfig } from './config.ts';
import { findSpecs, isSharedSetUp, type Lookup } from './files.ts';
import { type MochaOptions, mochaFlags, refusals } from './flags.ts';
import { isReplaced, nodeOptionsOf } from './node-options.ts';

type Refuse = (option: string, problem: string) => never;

export const mochaReader: DialectReader = { flags: mochaFlags, read };

async function read(request: DialectRequest): Promise<DialectConfig> {
	const { root } = request;
	const { options, env, files } = await readMochaConfig(request);
	const refuse: Refuse = (option, problem) => {
		const place = files[0] && !(option in request.flags) ? `${displayPath(files[0])}: ` : '';
		throw new UsageError(`${place}Mocha's ${option} ${problem}`);
	};
	const list = (option: string): string[] | undefined => {
		const items = options[option] as unknown[] | undefined;
		return items?.map((item) =>
			typeof item === 'string' ? item : refuse(option, 'must be a text or a list of texts.'),
		);
	};
	for (const [option, remedy] of Object.entries(refusals))
		if (options[option]) refuse(option, `is not supported. ${remedy}`);

	const required = (list('require') ?? [])
		.filter((name) => !isReplaced(name))
		.map((name) => findModule(name, root) ?? refuse('require', `names ${name}, but there is no such file or package.`));
	const first = (list('file') ?? []).map(
		(name) => findFile(resolve(root, name)) ?? refuse('file', `names ${name}, but there is no such file.`),
	);
	const withFixtures = required.filter(
		(path) => isAbsolute(path) && /\bmochaGlobal(Setup|Teardown)\b/.test(readSource(path)),
	);
	// Mocha's own --parallel refuses the first three. Fixtures may leave the tests what only their own process can see.
	const needsOneProcess =
		first.length > 0 || options.sort || options.delay || (withFixtures.length > 0 && !options.parallel);
	const isWhole = options.parallel === false || Boolean(needsOneProcess);
	const hasRunFixtures = !isWhole && withFixtures.length > 0;
	const shared = {
		...settingsOf(options, request, refuse),
		...findMocha(root),
		require: required,
		isWhole,
		hasRunFixtures,
	};
	if (options['check-leaks']) shared.allowedGlobals = list('global') ?? [];

	const lookup: Lookup = {
		root,
		extensions: (list('extension') ?? ['js', 'cjs', 'mjs']).map((end) => end.replace(/^\.?/, '.')),
		recursive: Boolean(options.recursive),
		ignore: list('ignore') ?? [],
	};
	const specs = list('spec') ?? ['test'];
	const nodeOptions = nodeOptionsOf(options);
	const environment = request.environment && request.environment !== 'node' ? { name: request.environment } : undefined;
	/** As they were last found. */
	let found: string[] = [];
	let setUps: string[] = [];
	const project: DialectProject = {
		root,
		configFile: files[0],
		sharing: isWhole ? 'one-job' : undefined,
		setUp: hasRunFixtures ? fixturesOf(withFixtures) : undefined,
		get preloads(): string[] {
			return [...required, ...first, ...setUps];
		},
		findFiles(): string[] {
			found = findSpecs(specs, lookup);
			if (options.sort) found.sort();
			setUps = found.filter(isSharedSetUp);
			return found;
		},
		filesAt: (argument) => findSpecs([displayPath(resolve(argument), root) || '.'], lookup),
		launch({ path, together = [path] }) {
			const borrowed = setUps.filter((each) => !together.includes(each) && !first.includes(each));
			const chosen = new Set([...together, ...borrowed]);
			const files = [...new Set([...first, ...found.filter((each) => chosen.has(each)), ...together])];
			const dialect = { ...shared, files, borrowed };
			return { dialect, nodeOptions, environment, env: Object.keys(env).length ? env : undefined };
		},
	};
	const jobs = options.parallel && Number(options.jobs) >= 1 ? { jobs: Math.floor(Number(options.jobs)) } : {};
	return { projects: [project], files, options: { ...jobs, ...(options.bail ? { stopOnFail: true } : {}) } };
}

type OwnSettings = Omit<
	MochaSettings,
	'files' | 'borrowed' | 'require' | 'isWhole' | 'hasRunFixtures' | 'passesTimeoutDown'
>;

function settingsOf(options: MochaOptions, request: DialectRequest, refuse: Refuse): OwnSettings {
	const amount = (option: string, form: string): number | undefined => {
		const value = options[option] === undefined ? undefined : mochaTime(options[option]);
		return Number.isNaN(value) ? refuse(option, `must be ${form}, not ${JSON.stringify(options[option])}.`) : value;
	};
	const ui = mochaInterfaces.find((name) => name === (options.ui ?? 'bdd'));
	const limit = request.timeout ?? amount('timeout', 'a time, such as 5000 or "5s"') ?? 2000;
	return {
		name: 'mocha',
		ui:
			ui ??
			refuse('ui', `is ${options.ui}, but custom interfaces are not supported. Use ${mochaInterfaces.join(', ')}.`),
		timeout: limit > 0 && limit < 2 ** 31 - 1 ? limit : 0,
		slow: amount('slow', 'a time') ?? 75,
		retries: amount('retries', 'a number'),
		grep: patternOf(options, refuse),
		asyncOnly: Boolean(options['async-only']),
		bail: Boolean(options.bail),
		delay: Boolean(options.delay),
		failHookAffectedTests: Boolean(options['fail-hook-affected-tests']),
		forbidOnly: Boolean(options['forbid-only']),
		forbidPending: Boolean(options['forbid-pending']),
	};
}

function patternOf({ grep, fgrep, invert }: MochaOptions, refuse: Refuse): MochaSettings['grep'] {
	if (grep && fgrep) refuse('fgrep', 'cannot go with grep. Keep one.');
	if (!grep && !fgrep) return invert ? refuse('invert', 'needs grep or fgrep.') : undefined;
	const text = fgrep ? String(fgrep).replace(/[^\w\s]/g, '\\$&') : String(grep);
	const [, source = text, flags = ''] = /^\/(.+)\/([a-z]*)$/.exec(text) ?? [];
	try {
		return { source: new RegExp(source, flags).source, flags, invert: Boolean(invert) };
	} catch (error) {
		return refuse('grep', `is no regular expression. ${(error as Error).message}`);
	}
}

function findMocha(root: string): Pick<MochaSettings, 'library' | 'passesTimeoutDown'> {
	const manifest = findModule('mocha/package.json', root);
	if (!manifest) return { passesTimeoutDown: true };
	const home = dirname(manifest);
	const library = realFile(join(home, 'lib', 'mocha.cjs')) ?? realFile(join(home, 'lib', 'mocha.js'));
	return { library, passesTimeoutDown: Number.parseInt(String(readManifest(home).version), 10) >= 11 };
}

/** A file of that name comes before a package. A package that only `import` can find keeps its name. */
function findModule(name: string, root: string): string | undefined {
	try {
		return findFile(resolve(root, name)) ?? createRequire(join(root, 'package.json')).resolve(name);
	} catch (error) {
		return (error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND' ? undefined : name;
	}
}

function findFile(path: string): string | undefined {
	const ends = ['', '.js', '.cjs', '.mjs', '.ts', '/index.js', '/index.ts'];
	const file = ends.map((end) => path + end).find((each) => stat(each)?.isFile());
	return file && realPath(file);
}

/** As under Mocha's --parallel, they run in the process that hands out the files. */
function fixturesOf(paths: readonly string[]): SetUp {
	return async () => {
		const modules: Record<string, unknown>[] = [];
		for (const path of paths) {
			const exports = await importUserModule(path);
			modules.push({ ...Object(exports.default), ...exports });
		}
		const context = {};
		await runFixtures(modules, 'mochaGlobalSetup', context);
		return () => runFixtures(modules, 'mochaGlobalTeardown', context);
	};
}
