import { Assert, test } from 'plain-tester';
import { runJobs, statuses } from '../../annotations/support.ts';
import { createProject, script } from '../../support/project.ts';

const json = '{"paths": "chosen", "allowNoAssertions": true, "timeout": "20s"}';
const tests = { 'chosen/a.test.js': script(''), 'other/b.test.js': script('') };

test('each kind of config file', async () => {
	const configs = {
		'tester.config.ts': `const options: object = ${json};\nexport default options;`,
		'tester.config.js': `export default ${json};`,
		'tester.config.cjs': `module.exports = ${json};`,
		'tester.config.json': Buffer.from(`\ufeff${json}\r\n`, 'utf16le'),
		'package.json': `{"type": "module", "name": "a", "name": "b", "tester": ${json}}`,
	};
	for (const [name, content] of Object.entries(configs)) {
		Assert.equal({ 'chosen/a.test.js': 'passed' }, statuses(await runJobs({ ...tests, [name]: content })), name);
	}
});

test('the command line overrides the config, but adds to its exclusions', async () => {
	const files = { ...tests, 'third/c.test.js': '', 'tester.config.json': json.replace('{', '{"exclude": "chosen",') };
	const jobs = await runJobs(files, ['--no-allow-no-assertions', '--exclude', 'third', '-l', 'run.log', '.']);
	Assert.equal({ 'other/b.test.js': 'failed' }, statuses(jobs));
});

test('a faulty config is one line and exit code 2', async () => {
	const faults = [
		[
			{ 'tester.config.json': '{"timeuot": 1}' },
			'tester.config.json: unknown option "timeuot". Did you mean "timeout"?',
		],
		[
			{ 'package.json': '{"tester": {"jobs": "4"}}' },
			'package.json: "jobs" needs a whole number from 1 to 1024, not "4".',
		],
		[{ 'tester.config.json': '{"exclude": ["a", 1]}' }, '"exclude" needs a path or glob, not ["a", 1].'],
		[{ 'tester.config.json': '{\n"list": true,\n}' }, 'tester.config.json:3: %a%'],
		[{ 'tester.config.json': '[]' }, 'expected an object of options, not [].'],
		[{ 'tester.config.js': "throw new Error('no');" }, 'tester.config.js:1: no'],
		[{ 'tester.config.js': 'export const jobs = 1;' }, 'tester.config.js: it has no default export%a%'],
		[{ 'tester.config.js': '', 'package.json': '{"tester": {}}' }, 'Both tester.config.js and package.json %a%'],
	];
	for (const [files, message] of faults) {
		const { code, output } = await createProject({ ...tests, ...files }).tester([]);
		Assert.match(`%a?%${message}`, output);
		Assert.same(2, code);
	}
});

test('a config that throws is told with its line, also where its URL differs from its path', async () => {
	const project = createProject({ 'my app/tester.config.js': "\nthrow new Error('no');" });
	Assert.contains('tester.config.js:2: no', (await project.tester(['-c', 'my app/tester.config.js'])).output);
});
