// Turns Mocha's options into one project.

import { isAbsolute, resolve } from 'node:path';
import { readSource } from '../../../base/fs/files.ts';
import { displayPath } from '../../../base/fs/read-text.ts';
import { findModule, findPackage, splitSpecifier, versionOf } from '../../../lookup/packages.ts';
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
import { type MochaOptions, mochaFlags, refusals } from './flags.ts';
import { isReplaced, nodeOptionsOf } from './node-options.ts';
import { ownMocha } from './own-runner.ts';

type Refuse = (option: string, problem: string) => never;

/** What a compiler's hook or `import` would add to the endings that `require` tries. */
const extensions = ['cjs', 'mjs', 'ts', 'tsx'];

export const mochaReader: DialectReader = { own: ownMocha, namesKey: 'spec', flags: mochaFlags, read };

async function read(request: DialectRequest): Promise<DialectConfig> {
	const { root } = request;
	const { home, version } = findMocha(root);
	const { options, files } = await readMochaConfig(request, version);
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
		.map(
			(name) => findRequired(name, root) ?? refuse('require', `names ${name}, but there is no such file or package.`),
		);
	const first = (list('file') ?? []).map(
		(name) =>
			findModule(resolve(root, name), root, extensions) ?? refuse('file', `names ${name}, but there is no such file.`),
	);
	const withFixtures = required.filter(
		(path) => isAbsolute(path) && /\bmochaGlobal(Setup|Teardown)\b/.test(readSource(path)),
	);
	const isParallel = Boolean(options.parallel) && !(Number(options.jobs) <= 1);
	for (const option of ['file', 'sort'])
		if (options.parallel && options[option]) refuse(option, 'cannot go with parallel, which runs files in any order.');
	const shared: Omit<MochaSettings, 'files'> = {
		name: 'mocha',
		home,
		version,
		require: required,
		isParallel,
		// Under its own --parallel, a mark could hide only the tests of its file.
		options: {
			...constructorOptions(options, request, refuse),
			...(isParallel && { forbidOnly: true, isWorker: true }),
		},
	};

	const lookup: Lookup = {
		root,
		extensions: (list('extension') ?? ['js', 'cjs', 'mjs']).map((end) => end.replace(/^\.?/, '.')),
		recursive: Boolean(options.recursive),
		ignore: list('ignore') ?? [],
	};
	const specs = list('spec') ?? ['test'];
	const nodeOptions = nodeOptionsOf(options);
	const environment = request.environment && request.environment !== 'node' ? { name: request.environment } : undefined;
	const find = (): string[] => (options.sort ? findSpecs(specs, lookup).sort() : findSpecs(specs, lookup));
	const project: DialectProject = {
		root,
		configFile: files[0],
		sharing: isParallel ? undefined : 'one-job',
		setUp: isParallel && withFixtures.length ? fixturesOf(withFixtures) : undefined,
		preloads: [...required, ...first],
		findFiles: find,
		filesAt: (argument) => findSpecs([displayPath(resolve(argument), root) || '.'], lookup),
		launch({ together }) {
			const chosen = new Map(together.map((file) => [file.path, file]));
			const ordered = together.length > 1 ? find().filter((each) => chosen.has(each)) : [];
			const paths = new Set([...first, ...ordered, ...chosen.keys()]);
			const dialect = { ...shared, files: [...paths].map((each) => chosen.get(each) ?? { path: each }) };
			return { dialect, nodeOptions, environment };
		},
	};
	const jobs = isParallel && options.jobs ? { jobs: Math.floor(Number(options.jobs)) } : {};
	return { projects: [project], files, options: { ...jobs, ...(options.bail ? { stopOnFail: true } : {}) } };
}

const passedOn =
	'ui timeout slow retries grep fgrep invert global async-only bail check-leaks delay fail-hook-affected-tests forbid-only forbid-pending';

function constructorOptions(options: MochaOptions, request: DialectRequest, refuse: Refuse): MochaOptions {
	const { grep, fgrep, invert } = options;
	if (grep && fgrep) refuse('fgrep', 'cannot go with grep. Keep one.');
	if (invert && !grep && !fgrep) refuse('invert', 'needs grep or fgrep.');
	// Mocha would take any other text for no limit at all.
	if (!/^(-?[\d.]+ *[a-z]*|false|undefined|Infinity)$/i.test(String(options.timeout)))
		refuse('timeout', `must be a time, such as 5000 or "5s", not ${JSON.stringify(options.timeout)}.`);
	const given: MochaOptions = {
		...options,
		timeout: request.timeout ?? options.timeout,
		retries: options.retries && Number(options.retries),
		grep: grep && String(grep),
	};
	const names = passedOn.split(' ').filter((name) => given[name] !== undefined);
	return Object.fromEntries(
		names.map((name) => [name.replace(/-(.)/g, (_, letter) => letter.toUpperCase()), given[name]]),
	);
}

function findMocha(root: string): Pick<MochaSettings, 'home' | 'version'> {
	const home = findPackage('mocha', root, 'ts-mocha');
	if (!home) throw new UsageError("Mocha's tests run on the project's own Mocha. Install it: npm install -D mocha");
	const installed = versionOf(home).join('.');
	const version = mochaVersions[Number.parseInt(installed, 10)];
	if (!version || installed.localeCompare(version.since, 'en', { numeric: true }) < 0)
		throw new Handover(`its version, Mocha ${installed}`);
	return { home, version };
}

/** A file of that name comes before a package. A package that only `import` can find keeps its name. */
function findRequired(name: string, root: string): string | undefined {
	const path = findModule(resolve(root, name), root, extensions) ?? findModule(name, root);
	return path ?? (/^[\w@]/.test(name) && findPackage(splitSpecifier(name)[0], root) ? name : undefined);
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
