import { rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Assert, test } from 'plain-tester';
import { bin, createProject, script, skipUnderWine } from '../../support/project.ts';
import { createRepository, passing } from './repository.ts';

const pair = (name) => ({ [`${name}.js`]: `// ${name}`, [`${name}.test.js`]: passing(`import './${name}.js';`) });

test('staged, unstaged, untracked, renamed and deleted files count', async () => {
	const repository = createRepository(
		Object.assign({}, ...['deleted', 'renamed', 'same', 'staged', 'unstaged'].map(pair)),
	);
	repository.write('staged.js', '// edited');
	repository.git('add', 'staged.js');
	repository.git('mv', 'renamed.js', 'moved.js');
	repository.write('unstaged.js', '// edited');
	repository.write('new/untracked.test.js', passing());
	rmSync(join(repository.dir, 'deleted.js'));
	Assert.equal(
		['deleted.test.js', 'new/untracked.test.js', 'renamed.test.js', 'staged.test.js', 'unstaged.test.js'],
		await repository.selected(),
	);
	const { code, stdout } = await repository.tester(['--changed']);
	Assert.same(1, code);
	Assert.contains('(5 tests, 2 failures', stdout);
});

test('a branch is compared from the merge base', async () => {
	const repository = createRepository({ ...pair('ours'), ...pair('theirs'), ...pair('loose') });
	repository.git('branch', 'feature');
	repository.write('theirs.js', '// on main');
	repository.commit();
	repository.git('checkout', '-q', 'feature');
	repository.write('ours.js', '// on the branch');
	repository.commit();
	repository.write('loose.js', '// not committed');
	Assert.equal(['loose.test.js', 'ours.test.js'], await repository.selected('main'));
	Assert.equal(['loose.test.js'], await repository.selected());
});

test('without a merge base, the ref itself is compared; without a commit, all is new', async () => {
	const repository = createRepository({ ...pair('a'), ...pair('b') });
	repository.git('checkout', '-q', '--orphan', 'apart');
	Assert.equal(['a.test.js', 'b.test.js'], await repository.selected());
	repository.write('a.js', '// edited');
	repository.commit();
	Assert.equal(['a.test.js'], await repository.selected('main'));
});

test('odd file names', async () => {
	const names = [
		'žluťoučký kůň',
		'-dash',
		'[id]',
		"it's",
		...(process.platform === 'win32' ? [] : ['line\nbreak', 'a"b']),
	];
	const files = names.flatMap((name, index) => [
		[`${name}.cjs`, ''],
		[`${index}.test.cjs`, `require(${JSON.stringify(`./${name}.cjs`)});`],
	]);
	const repository = createRepository({ ...Object.fromEntries(files), ...pair('same') });
	for (const name of names) repository.write(`${name}.cjs`, '// edited');
	Assert.equal(
		names.map((_, index) => `${index}.test.cjs`),
		await repository.selected(),
	);
});

test('in a subdirectory, changes outside it count, whatever diff.relative says', async () => {
	const repository = createRepository({
		'lib/shared.js': '',
		'app/a.test.js': passing("import '../lib/shared.js';"),
		'app/b.test.js': passing(),
	});
	repository.git('config', 'diff.relative', 'true');
	repository.write('lib/shared.js', '// edited');
	const inApp = ['--import', 'data:text/javascript,process.chdir("app")'];
	Assert.same('a.test.js\n', (await repository.node([...inApp, bin, '--changed', '--list'])).output);
});

test('nothing affected passes and says so, with its own reports and cache lying about', async () => {
	const repository = createRepository({ '.gitignore': '', 'a.test.js': passing("import 'node:fs';") });
	Assert.same(0, (await repository.tester(['-o', 'tap:out.tap'])).code);
	const { code, stderr } = await repository.tester(['--changed', '-o', 'tap:out.tap']);
	Assert.equal([0, 'No test file is affected by changes since HEAD.\n'], [code, stderr]);
	Assert.contains('1..0', repository.read('out.tap'));
});

test('--failed says that nothing has failed', async () => {
	const project = createProject({ 'a.test.js': script('Assert.true(false);'), 'b.test.js': passing() });
	await project.tester([]);
	project.write('a.test.js', passing());
	Assert.match('OK (1 test, %a%)', (await project.tester(['--failed'])).output);
	const { code, stderr } = await project.tester(['--failed']);
	Assert.equal([0, 'No test file failed when it last ran.\n'], [code, stderr]);
});

test('no repository, no git and a bad ref are usage errors', async () => {
	skipUnderWine('Wine has no git.');
	const refused = async (project, mask, args, env?) => {
		const { code, output } = await project.tester(args, env);
		Assert.same(2, code);
		Assert.match(`tester: ${mask}`, output);
	};
	const bare = createProject(pair('a'));
	await refused(bare, '--changed needs a git repository (%a%).', ['--changed'], {
		GIT_CEILING_DIRECTORIES: dirname(bare.dir),
	});
	const repository = createRepository(pair('a'));
	await refused(repository, '--changed needs git, %a%', ['--changed'], { PATH: repository.dir });
	for (const ref of ['mian', 'HEAD~5', 'main..HEAD', '^main', 'HEAD:a.js', 'a.js']) {
		await refused(repository, `--changed: git knows no commit '${ref}'. %a%`, [`--changed=${ref}`]);
	}
});
