// In plain tests, all that ran counts, wherever it ran, and nothing else does.
import { transformSync } from 'esbuild';
import { Assert, test } from 'plain-tester';
import { createProject, script } from '../../support/project.ts';
import { cover, hitsOf, sign } from './support.ts';

/** Each line says how often it runs. */
const expectedHits = (source) =>
	Object.fromEntries(
		source.split('\n').flatMap(
			(line, index) =>
				/\/\/ (\d)$/
					.exec(line)
					?.slice(1)
					.map((hits) => [index + 1, Number(hits)]) ?? [],
		),
	);
const throwing = `export function read(text, scale = 1) {
	const order = JSON.parse(text), // 2
		total = order.price * scale; // 1
	return total // 1
}
export class Box {
	size = read('{', 1); // 1
	weight = 2; // 0
}
export async function wait() {
	await new Promise(() => {}); // 1
	return 1; // 0
}
`;
const child = (name) => `const fail = () => JSON.parse('{'); // 1
try { // 1
	fail(); // 1
	console.log('${name}'); // 0
} catch {}
`;

test.each(['worker', 'process'])(
	'in a %s, what follows a throw has not run, in children and threads too',
	async (isolation) => {
		const sources = {
			'src/read.js': throwing,
			'src/typed.ts': throwing,
			'src/unreached.js': 'globalThis.reached = true; // 0\n',
			'src/broken.js': "throw new Error('early'); // 1\n",
			'src/spawned.js': child('spawned'),
			'src/shell.cjs': child('shell'),
			'src/forked.ts': child('forked'),
			'src/thread.js': child('thread'),
			'src/alone.js': 'if (process.argv[2]) // 1\n\tconsole.log(1); // 0\n',
		};
		const { records, output } = await cover(
			{
				...sources,
				'tests/both.js': "import '../src/broken.js';\nimport '../src/unreached.js';",
				'a.test.js': script(`import * as one from './src/read.js';
				import * as other from './src/typed.ts';
				for (const { read, Box, wait } of [one, other]) {
					Assert.same(2, read('{"price":2}', 1));
					Assert.exception(() => new Box(), SyntaxError);
					wait();
				}
				await import('./tests/both.js').catch(() => {});`),
				'b.test.js': script(`import { execFileSync, execSync, fork } from 'node:child_process';
				import { once } from 'node:events';
				import { Worker } from 'node:worker_threads';
				execFileSync(process.execPath, ['src/spawned.js']);
				execFileSync(process.execPath, ['src/alone.js'], { env: {} });
				execSync('"' + process.execPath + '" src/shell.cjs');
				Assert.equal([0, null], await once(fork('src/forked.ts'), 'exit'));
				Assert.equal([0], await once(new Worker('./src/thread.js'), 'exit'));`),
			},
			['--isolate', isolation, '--coverage-src', 'src'],
		);
		for (const [path, source] of Object.entries(sources))
			Assert.equal(expectedHits(source), hitsOf(records[path]), `${path}\n${output}`);
		Assert.equal(
			[0],
			records['src/read.js'].branches.details.map(({ taken }) => taken),
		);
	},
);

test('a marked function keeps its name, and works where its text is run', async () => {
	await cover({
		'make.js':
			'export function make(n = 2, done = () => {}) {\n\tconst a = () => 1, b = n\n\treturn [a.name, done.name, b]\n}\n',
		'a.test.js': script(`import { make } from './make.js';
			Assert.equal(['a', 'done', 2], new Function('return ' + make)()());`),
	});
});

test.each(['external', 'inline'])('built code counts for its source, by an %s map', async (sourcemap) => {
	const { code, map } = transformSync(sign, {
		loader: 'ts',
		sourcemap,
		sourcefile: '../src/sign.ts',
		minify: sourcemap === 'inline',
	});
	const { records } = await cover({
		'src/sign.ts': sign,
		'dist/sign.js': map ? `${code}//# sourceMappingURL=sign.js.map\n` : code,
		'dist/sign.js.map': map,
		'a.test.js': script("import { sign } from './dist/sign.js'; Assert.same('+', sign(1));"),
	});
	Assert.equal(['src/sign.ts'], Object.keys(records));
	Assert.equal({ 3: 1, 4: 1, 6: 0, 7: 0, 9: 0 }, hitsOf(records['src/sign.ts']));
});

test("the summary names a file that misses only a branch, and each of Istanbul's reports can be had", async () => {
	const targets = [
		'out.json',
		'json-summary:sum.json',
		'text:text.txt',
		'teamcity:city.txt',
		'html:pages/',
		'html-spa:spa',
	];
	const { project, output } = await cover(
		{
			'sign.js': "export const sign = (n) => (n < 0 ? '-' : '+');\n",
			'a.test.js': script("import { sign } from './sign.js'; Assert.same('+', sign(1));"),
		},
		targets.flatMap((target) => ['--coverage', target]),
	);
	Assert.match('%A%  sign.js %s%100.0%% %s%50.0%% %A%', output);
	Assert.equal([0, 1], Object.values(JSON.parse(project.read('out.json')))[0].b[0]);
	Assert.same(50, JSON.parse(project.read('sum.json')).total.branches.pct);
	Assert.match('%A%sign.js%s%|%s%100 |%s%50 |%A%', project.read('text.txt'));
	Assert.contains("key='CodeCoverageAbsRCovered' value='1'", project.read('city.txt'));
	Assert.contains('sign.js', project.read('pages/index.html') + project.read('spa/index.html'));
});

test('shards from before default values were branches still merge', async () => {
	const source = 'export function pour(cups = 1) {\n\treturn cups ? 1 : 0;\n}\n';
	const project = createProject({
		'pour.js': source,
		'a.test.js': script("import { pour } from './pour.js'; Assert.same(1, pour());"),
	});
	await project.tester(['--shard', '1/1', '--coverage-min', '0', '-o', 'tap:new.tap']);
	const old = project
		.read('new.tap')
		.replace(',"withDefaults":true', '')
		.replace(/"counts":\[.*?\]/, '"counts":[1,1,1,0]');
	project.write('old.tap', old);
	const { code, output } = await project.tester(['merge', 'old.tap', '--coverage-min', '100']);
	Assert.match('%A%pour.js %s%100.0%% %s%50.0%% %A%', output);
	Assert.same(0, code);
});
