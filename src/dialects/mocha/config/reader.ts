// Turns Mocha's options into one project.
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { isTypeScript } from '../../../base/fs/files.ts';
import { displayPath } from '../../../base/fs/read-text.ts';
import { ensureLoader } from '../../../loader/api.ts';
import { findModule, findPackage, versionOf } from '../../../lookup/packages.ts';
import { Handover } from '../../../runner/shared/handover.ts';
import { UsageError } from '../../../runner/shared/usage-error.ts';
import { importUserModule } from '../../../runner/shared/user-module.ts';
import type {
	DialectConfig,
	DialectProject,
	DialectReader,
	DialectRequest,
	SetUp,
} from '../../shared/config/reader.ts';
import type { MochaSettings } from '../settings.ts';
import { mochaVersions } from '../versions.ts';
import { readMochaConfig } from './config.ts';
import { findSpecs, type Lookup } from './files.ts';
import { type MochaOptions, mochaFlags } from './flags.ts';
import { nodeOptionsOf } from './node-options.ts';
import { ownMocha } from './own-runner.ts';

type Refuse = (option: string, problem: string) => never;

/** What a compiler's hook or `import` would add to the endings that `require` tries. */
const extensions = ['cjs', 'mjs', 'ts', 'tsx'];

export const mochaReader: DialectReader = { own: ownMocha, namesKey: 'spec', flags: mochaFlags, read };

async function read(request: DialectRequest): Promise<DialectConfig> {
	const { root } = request;
	const { home, version } = findMocha(root);
	const { options, files, script } = await readMochaConfig(request, version);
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

	const required = (list('require') ?? []).map(
		(name) => findRequired(name, root) ?? refuse('require', `names ${name}, but there is no such file or package.`),
	);
	const first = (list('file') ?? []).map(
		(name) =>
			findModule(resolve(root, name), root, extensions) ?? refuse('file', `names ${name}, but there is no such file.`),
	);
	const isParallel = Boolean(options.parallel) && !(Number(options.jobs) <= 1);
	for (const option of ['file', 'sort'])
		if (options.parallel && options[option]) refuse(option, 'cannot go with parallel, which runs files in any order.');
	const nodeOptions = nodeOptionsOf(options);
	const given = constructorOptions(options, request, refuse);
	// Mocha's own runs have no limits under a debugger either.
	if (nodeOptions.some((flag) => flag.startsWith('--inspect'))) given.timeout = 0;
	const shared: Omit<MochaSettings, 'files'> = {
		name: 'mocha',
		home,
		version,
		require: required,
		configScript: isParallel || nodeOptions.length ? undefined : script,
		isParallel,
		// Under its own --parallel, a mark could hide only the tests of its file.
		options: isParallel ? { ...given, forbidOnly: true, isWorker: true } : given,
	};

	const lookup: Lookup = {
		root,
		extensions: (list('extension') ?? ['js', 'cjs', 'mjs']).map((end) => end.replace(/^\.?/, '.')),
		recursive: Boolean(options.recursive),
		ignore: list('ignore') ?? [],
	};
	const specs = list('spec') ?? ['test'];
	const environment = request.environment && request.environment !== 'node' ? { name: request.environment } : undefined;
	const find = (): string[] => (options.sort ? findSpecs(specs, lookup).sort() : findSpecs(specs, lookup));
	const project: DialectProject = {
		root,
		configFile: files[0],
		sharing: isParallel ? undefined : 'one-job',
		setUp: isParallel && required.length ? fixturesOf(required) : undefined,
		handover: whyHandedOver(given, isParallel),
		preloads: [...required, ...first],
		findFiles: find,
		filesAt: (argument) => findSpecs([displayPath(resolve(argument), root) || '.'], lookup),
		launch({ path, together }) {
			const chosen = new Map(together.map((file) => [file.path, file]));
			const ordered = together.length > 1 ? find().filter((each) => chosen.has(each)) : [];
			const paths = new Set([...first, ...ordered, ...chosen.keys()]);
			const dialect = { ...shared, files: [...paths].map((each) => chosen.get(each) ?? { path: each }) };
			// A compiler's hooks could not reach the modules of a worker.
			const ownProcess = !isParallel || (required.length > 0 && isTypeScript(path));
			return { dialect, ownProcess, nodeOptions, environment };
		},
	};
	const jobs = isParallel && options.jobs ? { jobs: Math.floor(Number(options.jobs)) } : {};
	return { projects: [project], files, options: { ...jobs, ...(options.bail ? { stopOnFail: true } : {}) } };
}

/** The first three are seen to here. A failed test fails the run, whatever the last one says. */
const withheld = ['parallel', 'jobs', 'spec', 'pass-on-failing-test-suite'];
/** Without `output`, these only print, and our report takes their place. */
const printing = /^(spec|dot|nyan|tap|landing|list|progress|json(-stream)?|min|doc|markdown|xunit|github-actions)$/i;

/** Reporters get all the options too, so those that we do not know are passed on. */
function constructorOptions(options: MochaOptions, request: DialectRequest, refuse: Refuse): MochaOptions {
	const { grep, fgrep, invert } = options;
	if (grep && fgrep) refuse('fgrep', 'cannot go with grep. Keep one.');
	if (invert && !grep && !fgrep) refuse('invert', 'needs grep or fgrep.');
	// Mocha would take any other text for no limit at all.
	if (!/^(-?[\d.]+ *[a-z]*|false|undefined|Infinity)$/i.test(String(options.timeout)))
		refuse('timeout', `must be a time, such as 5000 or "5s", not ${JSON.stringify(options.timeout)}.`);
	const reporterOption: MochaOptions = Object.assign({}, ...[options['reporter-option'] ?? []].flat().map(entryOf));
	const given: MochaOptions = {
		...options,
		timeout: request.timeout ?? (options.timeout === Number.POSITIVE_INFINITY ? 0 : options.timeout),
		retries: options.retries && Number(options.retries),
		grep: grep && String(grep),
		reporter: printing.test(String(options.reporter)) && !reporterOption.output ? undefined : options.reporter,
		'reporter-option': reporterOption,
	};
	return Object.fromEntries(
		Object.entries(given)
			.filter(([name, value]) => value !== undefined && !withheld.includes(name))
			.map(([name, value]) => [name.replace(/-(.)/g, (_, letter) => letter.toUpperCase()), value]),
	);
}

function entryOf(option: unknown): unknown {
	if (typeof option !== 'string') return option;
	const [name = '', value = true] = option.split('=');
	return { [name]: value };
}

function whyHandedOver(options: MochaOptions, isParallel: boolean): string | undefined {
	if (isParallel && options.reporter) return 'a reporter of a parallel run';
	const travels = (value: unknown): boolean => isDeepStrictEqual([value], JSON.parse(JSON.stringify([value])));
	const name = Object.keys(options).find((name) => !travels(options[name]));
	return name && `the setting ${name}`;
}

function findMocha(root: string): Pick<MochaSettings, 'home' | 'version'> {
	const home = findPackage('mocha', root, 'ts-mocha');
	if (!home) throw new UsageError("Mocha's tests run on the project's own Mocha. Install it: npm install -D mocha");
	const installed = versionOf(home);
	const [major, minor] = installed;
	const version = mochaVersions[major];
	if (!version || minor < version.sinceMinor) throw new Handover(`its version, Mocha ${installed.join('.')}`);
	return { home, version };
}

/** A file of that name comes before a package. Some packages only `import` can find. */
function findRequired(name: string, root: string): string | undefined {
	const path = findModule(resolve(root, name), root, extensions) ?? findModule(name, root);
	try {
		return path ?? fileURLToPath(ensureLoader().resolve(name, join(root, 'package.json')));
	} catch {
		return undefined;
	}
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
		const run = async (name: string): Promise<void> => {
			for (const fixture of modules.flatMap((exports) => exports[name] ?? [])) {
				if (typeof fixture !== 'function') throw new TypeError(`${name} must be a function or an array of functions.`);
				await fixture.call(context);
			}
		};
		await run('mochaGlobalSetup');
		return () => run('mochaGlobalTeardown');
	};
}
