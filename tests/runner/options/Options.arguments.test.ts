import { Assert, test } from 'plain-tester';
import { parseArguments } from '../../../src/runner/cli/arguments.ts';
import { cgroupQuota, cgroupUsage } from '../../../src/runner/shared/cpus.ts';
import { UsageError } from '../../../src/runner/shared/usage-error.ts';
import { createProject } from '../../support/project.ts';

const project = createProject({ 'tests/deep/a.test.js': '', 'views/a.html': '' });
const given = (line) => {
	const start = process.cwd();
	process.chdir(project.dir);
	try {
		return parseArguments(line.split(' ')).given;
	} finally {
		process.chdir(start);
	}
};

test('the forms of a flag', () => {
	for (const line of ['-j 4', '-j4', '-j=4', '--jobs 4', '--jobs=4', '-j 2 -j 4'])
		Assert.equal({ jobs: 4 }, given(line));
	Assert.equal({ showSkipped: true, updateSnapshots: true, jobs: 4 }, given('-suj4'));
	Assert.equal(
		{ output: ['tap', 'junit:a=b.xml'], paths: ['a', '-s'] },
		given('-o tap a --output=junit:a=b.xml -- -s'),
	);
	Assert.equal({ forceExit: false, list: false, shuffle: false }, given('--no-force-exit --list=0 --no-shuffle'));
	Assert.equal({ filter: '=-x' }, given('--filter==-x'));
	Assert.equal(
		{ command: 'merge', given: { output: ['tap'], paths: ['merge'] } },
		parseArguments(['-o', 'tap', 'merge', 'merge']),
	);
});

test('an optional value is told from a path', () => {
	const expected = {
		'--changed tests/': { changed: true, paths: ['tests/'] },
		'--changed tests/deep/a.test.js:3': { changed: true, paths: ['tests/deep/a.test.js:3'] },
		'--changed tests/*': { changed: true, paths: ['tests/*'] },
		'--changed origin/main tests': { changed: 'origin/main', paths: ['tests'] },
		'--changed HEAD@{1}': { changed: 'HEAD@{1}' },
		'--changed=tests': { changed: 'tests' },
		'--shuffle tests/': { shuffle: true, paths: ['tests/'] },
		'--shuffle 0': { shuffle: 0 },
		'--watch tests/': { watch: true, paths: ['tests/'] },
		'-w views tests -w': { watch: ['views'], paths: ['tests'] },
		'--watch=tests': { watch: ['tests'] },
		'--inspect-brk tests': { inspectBrk: true, paths: ['tests'] },
		'--inspect-brk=localhost:9230': { inspectBrk: 'localhost:9230' },
		'--colors 0 tests': { colors: false, paths: ['tests'] },
		'--colors tests': { colors: true, paths: ['tests'] },
	};
	Assert.equal(expected, Object.fromEntries(Object.keys(expected).map((line) => [line, given(line)])));
});

test('bad usage is one line that names the flag', () => {
	const messages = {
		'--stop-on-fial': 'Unknown option --stop-on-fial. Did you mean --stop-on-fail?',
		'--stopOnFail': '%a% Did you mean --stop-on-fail?',
		'--bail': '%a% Did you mean --stop-on-fail?',
		'-x': 'Unknown option -x. tester -h lists the options.',
		'-timeout 5s': 'Unknown option -timeout. Did you mean --timeout?',
		'-j many': '-j needs a whole number from 1 to 1024, not "many".',
		'-j 0': '-j needs %a%',
		'-j 1.5': '-j needs %a%',
		'--retry -1': '--retry needs %a%, not "-1".',
		'--filter --list': '--filter needs a text, as in --filter=TEXT.',
		'--timeout 5x': '--timeout needs a duration %a%',
		'--isolate thread': '--isolate needs worker or process, not "thread".',
		'--shard 3/2': '--shard needs %a%',
		'--coverage-min 101': '--coverage-min needs %a%',
		'--changed=--output=x': '--changed needs a git ref%a%',
		'--inspect-brk=70000': '--inspect-brk needs %a%',
		'--no-jobs': '--jobs cannot be turned off%a%',
		merge: 'tester merge needs %a%',
	};
	for (const [line, message] of Object.entries(messages)) Assert.exception(() => given(line), UsageError, message);
});

test("a container's CPU quota", () => {
	const quota = (files) => cgroupQuota(createProject(files).dir).share;
	Assert.same(
		1.5,
		quota({
			'proc/self/cgroup': '0::/pod/app\n',
			'sys/fs/cgroup/pod/app/cpu.max': 'max 100000\n',
			'sys/fs/cgroup/pod/cpu.max': '150000 100000\n',
		}),
	);
	const old = {
		'proc/self/cgroup': '5:cpuset:/\n4:cpu,cpuacct:/docker/1f\n',
		'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us': '100000\n',
	};
	Assert.same(2, quota({ ...old, 'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us': '200000\n' }));
	Assert.same(Number.POSITIVE_INFINITY, quota({ ...old, 'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us': '-1\n' }));
});

test("a container's use of its quota", () => {
	Assert.same(2500, cgroupUsage(createProject({ 'cpu.stat': 'usage_usec 2500000\nuser_usec 1\n' }).dir));
	Assert.same(7, cgroupUsage(createProject({ 'cpu.stat': 'nr_periods 3\n', 'cpuacct.usage': '7000000\n' }).dir));
	Assert.same(0, cgroupUsage(createProject().dir));
});
