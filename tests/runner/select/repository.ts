import { spawnSync } from 'node:child_process';
import { Assert } from 'plain-tester';
import { createProject, script, skipUnderWine } from '../../support/project.ts';

export const passing = (head = '', ...annotations) => script(`${head}\nAssert.true(true);`, ...annotations);

/** Returns a project with its files committed to the branch `main`. */
export function createRepository(files, prepare = (_project) => {}) {
	skipUnderWine('Wine has no git.');
	const project = createProject({ '.gitignore': 'node_modules\ndist\n', ...files });
	const git = (...args) => {
		const settings = ['user.name=Test', 'user.email=test@example.com', 'commit.gpgsign=false'];
		const { status, stderr } = spawnSync('git', [...settings.flatMap((each) => ['-c', each]), ...args], {
			cwd: project.dir,
			encoding: 'utf8',
		});
		if (status !== 0) throw new Error(stderr);
	};
	const commit = () => {
		git('add', '-A');
		git('commit', '-qm', 'Change');
	};
	const selected = async (...args) => {
		const { code, stdout, output } = await project.tester(['--list', '--changed', ...args]);
		Assert.same(0, code, output);
		return stdout.split('\n').filter(Boolean);
	};
	prepare(project);
	git('init', '-q', '-b', 'main');
	commit();
	return {
		...project,
		git,
		commit,
		selected,
		/** Writes a file, or removes it, and returns the names before `.test` of what is then selected. */
		async after(path, content, ...args) {
			if (content === undefined) git('rm', '-q', path);
			else project.write(path, content);
			const names = (await selected(...args)).map((line) => line.replace(/\.test\..*/, ''));
			git('reset', '-q', '--hard');
			git('clean', '-qfd');
			return [...new Set(names)].join(' ');
		},
	};
}
