/**
 * The package works outside the checkout, installed from a tarball or from git. It needs the npm registry or its cache.
 * @timeout 600s
 */
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { unzipSync } from 'fflate';
import { Assert, Environment, setUpAll, test } from 'plain-tester';
import { createProject, linkDirectory, root, script } from './support/project.ts';

const source = join(Environment.tempDir(), 'source');
const git = (...args) => execFileSync('git', args, { cwd: source });
const npm = (cwd, ...args) =>
	execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: 'pipe', shell: process.platform === 'win32' });

// Packing builds, so it happens in a copy while other tests use the checkout's own build.
setUpAll(() => {
	const listing = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: root });
	for (const path of String(listing).split('\0')) {
		if (path && existsSync(join(root, path))) cpSync(join(root, path), join(source, path));
	}
	git('init', '-q');
	git('add', '-A');
	git(
		'-c',
		'user.name=test',
		'-c',
		'user.email=test@example.com',
		'-c',
		'commit.gpgsign=false',
		'commit',
		'-qm',
		'All',
	);
});

function pack() {
	linkDirectory(join(root, 'node_modules'), join(source, 'node_modules'));
	return join(source, npm(source, 'pack', '--silent').trim().split('\n').at(-1));
}

test.each([
	['a tarball', pack],
	['git', () => `git+${pathToFileURL(source)}`],
])('installed from %s', async (_name, specifier) => {
	const { dir, node, run } = createProject({
		'tsconfig.json': '{ "compilerOptions": { "strict": true, "module": "nodenext", "noEmit": true, "types": [] } }',
		'tests/a.test.ts': script("enum Size { Small }\ntest('small', () => Assert.same(0, Size.Small));"),
		'tests/b.test.cts':
			"import { Assert, JsonError } from 'plain-tester'; import { Json } from 'plain-tester/safe';\nAssert.exception(() => Json.decode('{'), JsonError);",
		'rows.ts': script(
			"test.each([[1, 'a'], [2, 'b']])('t', (n, text) => text.repeat(n)); test.each([{ n: 1 }])('t', ({ n }) => n.toFixed());",
		),
		'reporter.ts': "import type { Reporter } from 'plain-tester/runner';\nexport default (): Reporter => ({});",
	});
	rmSync(join(dir, 'node_modules'), { recursive: true });
	// npm keeps the versions of a lock file where they fit, so a new release of a dependency cannot fail this.
	cpSync(join(root, 'package-lock.json'), join(dir, 'package-lock.json'));
	npm(dir, 'install', '--save-dev', '--prefer-offline', '--no-audit', '--no-fund', specifier());

	Assert.match('OK (2 tests, %a%)', npm(dir, 'exec', '--no', '--', 'tester', '--colors', '0', 'tests'));
	Assert.same(0, (await node(['--import', 'plain-tester/register', 'tests/a.test.ts'])).code);
	const checked = await run(process.execPath, [join(root, 'node_modules', 'typescript', 'bin', 'tsc')]);
	Assert.same('', checked.output);
	const extension = unzipSync(readFileSync(join(dir, 'node_modules/plain-tester/dist/plain-tester.vsix')));
	Assert.contains('extension/main.cjs', Object.keys(extension));

	// The cache that these runs have left must survive a move, and any damage.
	const moved = createProject({ 'a.test.js': script('Assert.same(1, 2);') });
	rmSync(join(moved.dir, 'node_modules'), { recursive: true });
	renameSync(join(dir, 'node_modules'), join(moved.dir, 'node_modules'));
	const tester = () => moved.node(['node_modules/plain-tester/bin/tester.js']);
	Assert.notContains('bundle', (await tester()).output);
	const entries = readdirSync(join(moved.dir, 'node_modules/.cache/plain-tester')).filter((name) =>
		name.includes('bundle'),
	);
	Assert.equal(
		['cli.bundle.cjs', 'fast-glob.bundle.cjs', 'index.bundle.cjs', 'worker.bundle.cjs'].map(
			(name) => `${name}-${process.version}-${process.arch}`,
		),
		entries.toSorted(),
	);
	for (const name of entries) {
		const path = `node_modules/.cache/plain-tester/${name}`;
		moved.write(path, readFileSync(join(moved.dir, path)).fill(7, 200, 9000));
	}
	Assert.contains('2 should be 1', (await tester()).output);
});
