import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { install } from '../tests/packages/install.js';
import { compare, describeProcesses, findBun, home, root, tester } from './measure.js';
import { writeSuite } from './suites.js';

const installed = (path) => join(home, 'node_modules', path);
const modules = await install(['bun@1.5.0', 'express@5.1.0', 'jest@30.5.2', 'rxjs@7.8.2', 'vitest@5.1.2']);
const swc = JSON.stringify({ transform: { '\\.ts$': ['@swc/jest', { module: { type: 'commonjs' } }] } });
const peers = {
	process: ['tester', tester('--isolate', 'process')],
	jest: ['jest', [process.execPath, installed('jest/bin/jest.js'), '-w', '2', '--config', swc]],
	bun: ['bun', [await findBun(), 'test', '--parallel=2']],
	vitest: ['vitest', [process.execPath, installed('vitest/vitest.mjs'), 'run', '--maxWorkers=2']],
	'node:test': ['node', [process.execPath, '--test', '--test-concurrency=2', 'tests/*.test.ts']],
};

const { values, positionals } = parseArgs({
	allowPositionals: true,
	options: { rounds: { type: 'string', default: '5' }, peers: { type: 'string', default: 'process,jest,bun' } },
});
const rounds = Number(values.rounds);

function project(kind, dialect, files) {
	const directory = mkdtempSync(join(home, 'suite-'));
	process.on('exit', () => rmSync(directory, { recursive: true, force: true }));
	writeSuite(directory, kind, dialect, files);
	mkdirSync(join(directory, 'node_modules'));
	symlinkSync(root, join(directory, 'node_modules/plain-tester'), 'junction');
	return directory;
}

/** Returns a project whose test files all have this text. */
function projectOf(count, extension, text) {
	const cwd = project('light', 'tester', 0);
	mkdirSync(join(cwd, 'tests'), { recursive: true });
	for (let index = 0; index < count; index++) {
		writeFileSync(join(cwd, `tests/${index}.test.${extension}`), `import { Assert } from 'plain-tester';\n${text}`);
	}
	return cwd;
}

function overRxjs() {
	const uses = "import { map, of } from '../rxjs'; of(1).pipe(map(String)).subscribe((one) => Assert.same('1', one));";
	const cwd = projectOf(100, 'ts', uses);
	cpSync(installed('rxjs/src'), join(cwd, 'rxjs'), { recursive: true });
	return cwd;
}

function emptyCache(cwd) {
	rmSync(join(cwd, 'node_modules/.cache'), { recursive: true, force: true });
}

function againstPeers(kind, files) {
	const cwd = project(kind, 'tester', files);
	const others = values.peers.split(',').filter(Boolean);
	compare(
		`The ${kind} suite, ${files} files`,
		[
			{ name: 'tester', cwd, command: tester() },
			...others.map((name) => ({ name, cwd: project(kind, peers[name][0], files), command: peers[name][1] })),
		],
		rounds,
	);
	describeProcesses(cwd);
}

const benchmarks = {
	light: () => againstPeers('light', 200),
	heavy: () => againstPeers('heavy', 100),
	cold() {
		const cwd = project('light', 'tester', 200);
		compare(
			'The cache',
			[
				{ name: 'warm', cwd, command: tester() },
				{ name: 'empty', cwd, command: tester(), before: () => emptyCache(cwd) },
			],
			rounds,
		);
	},
	start() {
		const cwd = project('light', 'tester', 1);
		writeFileSync(join(cwd, 'empty.js'), '');
		writeFileSync(
			join(cwd, 'one.test.js'),
			"import { Assert, test } from 'plain-tester';\ntest('one', () => Assert.same(1, 1));",
		);
		const entries = [
			{ name: 'node empty.js', cwd, command: [process.execPath, 'empty.js'] },
			{ name: 'node one.test.js', cwd, command: [process.execPath, 'one.test.js'] },
			{ name: 'tester one.test.js', cwd, command: tester('one.test.js') },
		];
		compare('One JavaScript file', entries, 10 * rounds);
	},
	scale() {
		const entries = [200, 2000].map((files) => ({
			name: `${files} files`,
			cwd: project('light', 'tester', files),
			command: tester(),
		}));
		compare('Growth', entries, rounds);
		describeProcesses(entries[1].cwd);
	},
	commonjs() {
		const suites = { 'The light suite': () => project('light', 'tester', 200), 'The sources of RxJS': overRxjs };
		for (const [title, make] of Object.entries(suites)) {
			const entries = ['module', 'commonjs'].map((type) => ({ name: type, cwd: make(), command: tester() }));
			for (const { name, cwd } of entries) writeFileSync(join(cwd, 'package.json'), JSON.stringify({ type: name }));
			compare(title, entries, rounds);
			const cold = entries.map((entry) => ({ ...entry, before: () => emptyCache(entry.cwd) }));
			compare(`${title}, with an empty cache`, cold, rounds);
		}
	},
	restarts() {
		for (const [title, imports] of Object.entries({ nothing: '', express: "import 'express';" })) {
			const costly = `${imports} Assert.true(Object.isFrozen(Object.freeze(WeakSet.prototype)));`;
			const [cwd, mixed] = [projectOf(40, 'js', costly), projectOf(40, 'js', costly)];
			for (let index = 0; index < 40; index++) writeFileSync(join(mixed, `tests/${index}.then.test.js`), '0;');
			for (const jobs of ['1', '2']) {
				const each = ['sh', '-c', `ls tests/*.js | xargs -n 1 -P ${jobs} "$0"`, process.execPath];
				const entries = [
					{ name: 'node FILE', cwd, command: each },
					{ name: 'tester', cwd, command: tester('-j', jobs) },
					{ name: 'tester --isolate process', cwd, command: tester('-j', jobs, '--isolate', 'process') },
					{ name: 'tester, among empty files', cwd: mixed, command: tester('-j', jobs) },
				];
				compare(`40 files that load ${title} and cost their worker, ${jobs} at a time`, entries, rounds);
			}
		}
	},
};

const names = positionals.length ? positionals : Object.keys(benchmarks);
const unknown = [
	...names.filter((name) => !benchmarks[name]),
	...values.peers.split(',').filter((name) => name && !peers[name]),
];
if (unknown.length) throw new Error(`There is no benchmark or peer named ${unknown.join(', ')}.`);
// The suites are written below `home`, and find their packages there.
mkdirSync(home, { recursive: true });
rmSync(join(home, 'node_modules'), { recursive: true, force: true });
symlinkSync(modules, join(home, 'node_modules'), 'junction');
console.log(`Node ${process.version}, 2 jobs`);
for (const name of names) benchmarks[name]();
