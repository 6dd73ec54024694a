import { Assert, test } from 'plain-tester';
import { consoleReporter } from '../../reporters/console.ts';
import { consoleLinesReporter } from '../../reporters/console-lines.ts';
import { githubReporter } from '../../reporters/github.ts';
import { jsonReporter } from '../../reporters/json.ts';
import { junitReporter } from '../../reporters/junit.ts';
import { logReporter } from '../../reporters/log.ts';
import { tapReporter } from '../../reporters/tap.ts';
import { teamcityReporter } from '../../reporters/teamcity.ts';
import { readOwnTap } from '../../src/runner/tap/read-own.ts';
import { createProject, skipOnWindows } from '../support/project.ts';
import { awkwardJobs, failed, failure, job, render, strictTap, xmlElements } from './support.ts';

const count = 300;
const jobs = awkwardJobs(count);
const lines = (text) => text.split('\n').slice(0, -1);
const prove = (tap) => createProject({ 'out.tap': tap }).run('prove', ['--exec', 'perl -pe1', 'out.tap']);

test.each([
	['console', consoleReporter],
	['console-lines', consoleLinesReporter],
	['log', logReporter],
	['tap', tapReporter],
	['junit', junitReporter],
	['json', jsonReporter],
])('no text commands a terminal or a CI server', (_name, factory) => {
	const text = render(factory, jobs, { context: { showSkipped: true }, outcome: { errors: ['a\n::error::x\x1b[2J'] } });
	Assert.true(text.isWellFormed());
	Assert.notMatch(/[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u202e]/, text);
	Assert.notMatch(/##(teamcity)?\[|^\s*::error::/m, text);
});

test('no text passes for the verdict, or for a result', () => {
	for (const factory of [consoleReporter, logReporter]) Assert.notMatch(/^\s?OK \(/m, render(factory, jobs));
	Assert.count(count, render(consoleLinesReporter, jobs).match(/^OK /gm));
});

test('a strict tap-parser sees just the true points', () => {
	const seen = strictTap(render(tapReporter, jobs)).map(({ ok, skip, todo, diag }) => [ok, !!skip, todo, !!diag]);
	const one = [
		[true, false, false, false],
		[true, true, false, false],
		[false, false, false, true],
	];
	Assert.equal(
		jobs.flatMap(() => one),
		seen,
	);
});

test('prove sees just the true points', async () => {
	skipOnWindows('It has no Perl.');
	const long = job('long.js', [failed('long', failure(`\u3000 ${'"x'.repeat(100_000)}`))]);
	const { output } = await prove(render(tapReporter, [long, ...jobs]));
	Assert.contains(`Tests: ${count * 3 + 1} Failed: ${count + 1})`, output);
	Assert.contains(`less ${count} skipped subtests`, output);
	Assert.notContains('Parse errors', output);
});

test('TAP gives back names, reasons and notices exactly', () => {
	const outline = ({ file, variant, notices, rerun, tests }) => [
		[file, variant, notices, rerun],
		tests.map(({ title, status, reason, failures }) => [title, status, reason, failures.length]),
	];
	const { results, errors } = readOwnTap(render(tapReporter, jobs));
	Assert.equal([], errors);
	Assert.equal(jobs.map(outline), results.map(outline));
});

test('JUnit is well-formed, with unique names', () => {
	const elements = xmlElements(render(junitReporter, jobs));
	const cases = elements.filter(({ tag }) => tag === 'testcase');
	Assert.count(count * 3, new Set(cases.map(({ classname, name }) => `${classname}\n${name}`)));
	Assert.same(count, elements.filter(({ tag }) => tag === 'failure').length);
});

test('JSON loses nothing', () => {
	Assert.equal(jobs, JSON.parse(render(jsonReporter, jobs)).results);
});

test('GitHub gets one command for each failure and notice', () => {
	const commands = lines(render(githubReporter, jobs));
	Assert.count(count * 3, commands);
	for (const line of commands) {
		Assert.match(/^::(error|notice) file=[^,:]+(,line=1,col=3)?,title=[^,:]+::[^\0-\x08\x0a-\x1f]*$/, line);
	}
});

test('TeamCity gets only whole messages', () => {
	const messages = lines(render(teamcityReporter, jobs));
	for (const line of messages)
		Assert.match(/^##teamcity\[\w+( \w+='(\|['|[\]n]|[^'|[\]\0-\x08\x0a-\x1f])*')+\]$/, line);
	Assert.same(count, messages.filter((line) => line.startsWith('##teamcity[testFailed')).length);
});

test.each([
	['a\nb', 'a\r\nb'],
	['ok', '\x1b[32mok\x1b[39m'],
	['ok', 'ok\n'],
	[' ok', 'ok'],
	['a \nb', 'a\nb'],
	['\x07', '\\x07'],
])('sides that differ never look alike', (expected, actual) => {
	const results = [job('a.test.ts', [failed('t', { ...failure('Failed'), expected, actual })])];
	const [read] = readOwnTap(render(tapReporter, results)).results[0].tests[0].failures;
	Assert.equal(
		[expected, actual],
		[read.expected, read.actual].map((side) => JSON.parse(side.replaceAll('\n', ''))),
	);
	const [, one, other] = / expected='(.*)' actual='(.*)'\]/.exec(render(teamcityReporter, results));
	Assert.notSame(one, other);
});

test('Jenkins finds the directory as the package, and the file as the class', () => {
	const results = [{ ...job('src/v1.2/cart.test.ts', [failed('t', failure('Failed'))]), variant: 'a/b 1.5' }];
	Assert.contains('classname="src.v1_2.cart_test_ts [a/b 1_5]"', render(junitReporter, results));
});
