import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Assert, test } from 'plain-tester';
import { script, until } from '../../support/project.ts';
import { passing, watch } from './watching.ts';

const writing = (code) => passing(`import fs from 'node:fs'; ${code}`);

test('reports and the files that tests make start no round', async () => {
	const { settle, press } = await watch(
		{
			'out.tap': '',
			'a.test.js': writing(`
				fs.appendFileSync('runs.txt', 'x');
				fs.writeFileSync(Math.random() + '.txt', '');
				fs.writeFileSync('brief.txt', ''); fs.rmSync('brief.txt');
				const made = fs.mkdtempSync('made-');
				fs.writeFileSync(made + '/module.js', ''); await import('./' + made + '/module.js');`),
		},
		['-o', 'tap:out.tap', '-o', 'junit:reports/junit.xml', '--temp', 'cache'],
	);
	Assert.same(1, await settle());
	await press('a');
	Assert.same(2, await settle());
});

test('a file that a test keeps rewriting starts no round, and still counts when a person saves it', async () => {
	const { settle, save } = await watch({
		'state.txt': '',
		'a.test.js': writing("fs.appendFileSync('state.txt', 'x');"),
	});
	Assert.same(1, await settle());
	Assert.same('a', await save('state.txt', 'by hand'));
	Assert.same(2, await settle());
});

test("a file that a test's program keeps rewriting gets two more rounds", async () => {
	const { settle, seen } = await watch({
		'state.txt': '',
		'a.test.js': passing("import { execSync } from 'node:child_process'; execSync('echo x >> state.txt');"),
	});
	Assert.same(3, await settle());
	Assert.contains('Not rerunning for state.txt', seen.stderr);
});

test('a test that rewrites a module that it imports comes to rest', async () => {
	const { settle } = await watch({
		'stamp.js': '',
		'a.test.js': writing("fs.writeFileSync('stamp.js', '// ' + Math.random()); await import('./stamp.js');"),
	});
	Assert.same(1, await settle());
});

test('a setup that writes a module and imports it does not restart for that', async () => {
	const { settle } = await watch(
		{
			'made.js': '',
			'setup.js':
				"import fs from 'node:fs'; fs.writeFileSync('made.js', '// ' + Math.random()); await import('./made.js');",
			'a.test.js': passing(),
		},
		['--setup', 'setup.js'],
	);
	Assert.same(1, await settle());
});

test("a log of the command's own output comes to rest", async () => {
	const { settle, child, write, seen, press } = await watch({ 'copy.txt': '', 'a.test.js': "import './missing.js';" });
	for (const stream of [child.stdout, child.stderr]) stream.on('data', () => write('copy.txt', seen.output));
	await press('a');
	Assert.true((await settle()) <= 5);
});

test('saves that come during round after round are not lost', async () => {
	const { write, remove, dir, settle, seen } = await watch({
		'value.js': 'export default 0;',
		'a.test.js': script(`import fs from 'node:fs'; import value from './value.js';
			const gate = 'node_modules/gate-' + value;
			if (value) fs.writeFileSync(gate, '');
			while (fs.existsSync(gate)) await new Promise((done) => setTimeout(done, 10));
			test('saw ' + value, () => Assert.true(true));`),
	});
	write('value.js', 'export default 1;');
	for (const value of [1, 2, 3, 4, 5]) {
		await until(() => existsSync(join(dir, 'node_modules', `gate-${value}`)));
		if (value < 5) write('value.js', `export default ${value + 1};`);
		remove(`node_modules/gate-${value}`);
	}
	await settle();
	Assert.contains('saw 5', seen.stdout);
});
