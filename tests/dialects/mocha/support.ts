import { projectWith } from '../support.ts';

export const mocha = ['mocha@12.0.3', 'chai@4.5.0'];
/** The oldest release of each admitted major, and the newest that we know. */
export const versions = [...['8.2.0', '9.0.0', '10.0.0', '11.0.1'].map((version) => [`mocha@${version}`]), mocha];

/** The head of a test file. Both runners must leave the same log. */
export const head = `const assert = require('node:assert');
const log = (...words) => require('node:fs').appendFileSync('log.txt', words.join(' ') + '\\n');
`;

/** Runs only our runner, and lists its results as `status file > title`. */
export async function run(files, args = [], env = {}) {
	const project = await projectWith(mocha, files);
	const { code, output } = await project.tester(['-j', '1', '-o', 'console', '-o', 'json:report.json', ...args], env);
	const results = code === 2 ? [] : JSON.parse(project.read('report.json')).results;
	results.sort((one, other) => one.file.localeCompare(other.file));
	const tests = results.flatMap(({ file, tests }) => tests.map(({ status, title }) => `${status} ${file} > ${title}`));
	return { project, code, output, tests };
}
