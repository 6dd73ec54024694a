// Runs a small project under the runner that it was written for, and under ours, and compares them test by test.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { Assert } from 'plain-tester';
import { install } from '../packages/install.js';
import { canLink, createProject, linkDirectory } from '../support/project.ts';

/** Vitest 5 needs Node 22, so the two Nodes of CI share the versions between them. */
export const vitestVersions = process.versions.node.startsWith('20.') ? ['3.2.7', '4.1.12'] : ['5.1.2'];

const statuses = { passed: 'passed', failed: 'failed', todo: 'todo' };
const readJest = ({ testResults }) =>
	testResults.flatMap(({ name, assertionResults }) =>
		assertionResults.map(({ ancestorTitles, title, status }) => ({
			file: name,
			title: [...ancestorTitles, title].filter(Boolean).join(' > '),
			status: statuses[status] ?? 'skipped',
		})),
	);

const runners = {
	vitest: { command: ['vitest/vitest.mjs', 'run', '--reporter=json', '--outputFile=report.json'], read: readJest },
	jest: { command: ['jest/bin/jest.js', '--runInBand', '--json', '--outputFile=report.json'], read: readJest },
	mocha: {
		// Without an extension, the path fits every version.
		command: ['mocha/bin/mocha', '--reporter', join(import.meta.dirname, 'mocha', 'json-file.cjs')],
		// Its report joins titles with spaces.
		title: (text) => text.replaceAll(' > ', ' '),
		read: ({ passes, failures, pending }) =>
			Object.entries({ passed: passes, failed: failures, skipped: pending }).flatMap(([status, tests]) =>
				tests.map(({ file, fullTitle }) => ({ file, title: fullTitle, status })),
			),
	},
};

/** A failure outside the tests shows in the exit code. */
const outsideTests = /^$|(^| > )(before|after|around)All$/;

/** Returns a scratch project that has the packages, such as `vitest@5.1.2`, among its dependencies, in `modules`. */
export async function projectWith(packages, files) {
	const installed = await install(packages);
	const devDependencies = Object.fromEntries(packages.map((name) => name.split(/(?<=.)@/)));
	const type = 'vitest' in devDependencies ? 'module' : 'commonjs';
	const all = { 'package.json': JSON.stringify({ type, devDependencies }), ...files };
	if (!canLink) return { ...createProject(all, dirname(installed)), modules: installed };
	const project = createProject(all);
	const modules = join(project.dir, 'node_modules');
	for (const name of readdirSync(installed).filter((entry) => !entry.startsWith('.'))) {
		const path = join(modules, name);
		if (!existsSync(path)) linkDirectory(join(installed, name), path);
	}
	return { ...project, modules };
}

/**
 * Asserts that both runners give the same status to each test, agree on whether the run fails, and leave the same files.
 * The first package is the runner. `args` are for ours, and `theirArgs` for the other.
 * Returns our output, our project, and the statuses as lines such as `failed a.test.js > group > title`.
 */
export async function compare(packages, files, { args = [], theirArgs = args, env, isolations = ['worker'] } = {}) {
	const runner = runners[packages[0].split('@')[0]];
	const theirs = await projectWith(packages, files);
	const [script, ...flags] = runner.command;
	const real = await theirs.node([join(theirs.modules, script), ...flags, ...theirArgs], { CI: '', ...env });
	const expected = outcomeOf(theirs, real, runner.read);

	let result;
	for (const isolation of isolations) {
		const project = await projectWith(packages, files);
		const reports = ['-o', 'console', '-o', 'json:report.json'];
		const run = await project.tester(['-j', '1', '--isolate', isolation, ...reports, ...args], env);
		const actual = outcomeOf(project, run, ({ results }) =>
			results.flatMap(({ file, tests }) =>
				tests
					.filter(({ title }) => !outsideTests.test(title))
					.map(({ title, status }) => ({ file, title: runner.title?.(title) ?? title, status })),
			),
		);
		const verdicts = ({ tests, failed }) => `${tests.join('\n')}\nThe run ${failed ? 'fails' : 'passes'}.`;
		if (verdicts(expected) !== verdicts(actual)) console.log(`${real.output}\n${run.output}`);
		Assert.same(verdicts(expected), verdicts(actual));
		Assert.equal(Object.keys(expected.files).sort(), Object.keys(actual.files).sort());
		for (const [path, text] of Object.entries(expected.files)) Assert.same(text, actual.files[path], path);
		result = { project, output: run.output, tests: actual.tests, failed: actual.failed };
	}
	return result;
}

function outcomeOf({ dir, read }, { code, output }, testsOf) {
	if (!existsSync(join(dir, 'report.json'))) Assert.fail(`The run wrote no report:\n${output}`);
	const place = (file) => (file && isAbsolute(file) ? relative(dir, file).replaceAll(sep, '/') : file);
	const tests = testsOf(JSON.parse(read('report.json')))
		.map(({ file, title, status }) => [`${place(file)} > ${title}`, status])
		.sort()
		.map(([name, status]) => `${status} ${name}`);
	return { tests, failed: code !== 0, files: Object.fromEntries(filesIn(dir, dir)) };
}

function filesIn(directory, top) {
	return readdirSync(directory, { withFileTypes: true }).flatMap((entry) => {
		const path = join(directory, entry.name);
		if (/^(node_modules|report\.json|\.vitest.*)$/.test(entry.name)) return [];
		return entry.isDirectory() ? filesIn(path, top) : [[relative(top, path), readFileSync(path, 'latin1')]];
	});
}
