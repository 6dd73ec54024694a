// Says where a failed import stands, and what a newcomer probably meant.
import { readdirSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, parse, resolve } from 'node:path';
import { isTypeScript } from '../../base/fs/files.ts';
import { displayPath } from '../../base/fs/read-text.ts';
import { nearMiss } from '../../base/near-miss.ts';
import { SourceReader } from '../../format/failure/source-reader.ts';
import { pathOf } from '../../format/failure/stack.ts';
import { inertLine } from '../../format/text/inert.ts';
import type { Failure, Location } from '../../protocol/results.ts';
import type { Job } from '../plan/job.ts';
import { textOf } from '../select/reach/reach.ts';

/** The library's exports, which the build fills in. */
declare const libraryNames: string[];

/** What other runners call the things of ours. */
const counterparts: Record<string, string> = {
	describe: 'describe',
	suite: 'describe',
	context: 'describe',
	test: 'test',
	it: 'test',
	beforeEach: 'setUp',
	afterEach: 'tearDown',
	beforeAll: 'setUpAll',
	afterAll: 'tearDownAll',
	before: 'setUpAll',
	after: 'tearDownAll',
	expect: 'Assert',
	assert: 'Assert',
	jest: 'Mock',
	vi: 'Mock',
	mock: 'Mock',
};

export function withHint(failure: Failure, job: Job): Failure {
	if (failure.kind !== 'error') return failure;
	const missing = /^Error(?: \[\w+\])?: Cannot find (module|package) '(.+?)'(?: imported from (.+))?$/.exec(
		failure.message,
	);
	if (missing) return explainMissing(failure, missing) ?? failure;
	return hintAtName(relocate(failure), job);
}

/** Node places a missing export in the compiled code, whose lines are not those of TypeScript. */
function relocate(failure: Failure): Failure {
	const specifier = /^SyntaxError: .*The requested module '(.+?)'/.exec(failure.message)?.[1];
	const file = failure.location?.file;
	const found = specifier && file && isTypeScript(file) && findRequest(file, specifier);
	return found ? placed(failure, failure.message, found.location) : failure;
}

function hintAtName(failure: Failure, job: Job): Failure {
	const hint = hintForName(failure.message, job);
	return hint ? { ...failure, text: failure.text.replace(/\n\n|$/, (gap) => `\n\n${hint}${gap}`) } : failure;
}

function hintForName(message: string, { dialect }: Job): string | undefined {
	const [, imported, global = ''] =
		/'plain-tester' does not provide an export named '(\w+)'|^ReferenceError: (\w+) is not defined$/.exec(message) ??
		[];
	const name = imported ?? global;
	const ours = Object.hasOwn(counterparts, name) ? counterparts[name] : libraryNames.includes(name) ? name : undefined;
	if (imported) {
		const meant = ours ?? nearMiss(name, libraryNames);
		return meant && `Did you mean ${meant}?`;
	}
	if (!ours || /^(context|assert|mock)$/.test(name)) return undefined;
	if (dialect) {
		const isVitests =
			dialect.name === 'vitest' && /^(describe|suite|test|it|(before|after)(Each|All)|expect|vi)$/.test(name);
		return isVitests ? `Import ${name} from 'vitest', or set test.globals in the config.` : undefined;
	}
	const hint = `A plain test has no globals. Write: import { ${ours} } from 'plain-tester';`;
	const isOurs = libraryNames.includes(name) && !Object.hasOwn(counterparts, name);
	return isOurs ? hint : `${hint}\nFor a file of another runner, add --dialect vitest, jest or mocha.`;
}

/** Node names the path that it arrived at, and no line. */
function explainMissing(failure: Failure, [, kind, wanted = '', from]: string[]): Failure | undefined {
	const importer = pathOf(from ?? /^Require stack:\n- (.+)/m.exec(failure.text)?.[1] ?? failure.location?.file ?? '');
	const found = importer && findRequest(importer, wanted);
	if (!found) return undefined;
	const { specifier, location } = found;
	const message = inertLine(`Error: Cannot find ${kind} '${specifier}' imported from ${displayPath(location.file)}`);
	const meant = specifier.startsWith('.') ? similarPath(specifier, dirname(location.file)) : undefined;
	const others = failure.text.match(/^at .*/gm) ?? [];
	return placed(failure, message, location, meant && inertLine(`Did you mean '${meant}'?`), others);
}

function placed(failure: Failure, message: string, location: Location, hint = '', others: string[] = []): Failure {
	const place = inertLine(`${displayPath(location.file)}:${location.line}:`);
	const frames = [`at ${place}${location.column}`, ...others.filter((frame) => !frame.includes(place))];
	const blocks = [message, hint, new SourceReader().codeFrame(location), frames.join('\n')];
	return { ...failure, message, location, text: blocks.filter(Boolean).join('\n\n') };
}

function findRequest(file: string, wanted: string): { specifier: string; location: Location } | undefined {
	const leadsThere = (specifier: string): boolean => {
		if (!isAbsolute(wanted)) return `${specifier}/`.startsWith(`${wanted}/`);
		const subpath = join('node_modules', specifier);
		return resolve(dirname(file), specifier) === wanted || wanted.endsWith(subpath);
	};
	for (const [index, text] of textOf(file)
		.split(/\r\n?|\n/)
		.entries()) {
		if (/^\s*(\/\/|\/?\*|import type\b)/.test(text)) continue;
		for (const { 1: lead = '', 3: specifier = '', index: at } of text.matchAll(
			/\b((?:from|import|require)[\s(]*)(['"`])(.+?)\2/g,
		)) {
			if (leadsThere(specifier))
				return { specifier, location: { file, line: index + 1, column: at + lead.length + 1 } };
		}
	}
	return undefined;
}

/** JavaScript under Node needs the extension, so a right name without one gets it. */
function similarPath(specifier: string, directory: string): string | undefined {
	const { name, ext } = parse(specifier);
	try {
		const entries = readdirSync(resolve(directory, dirname(specifier)));
		const stem = nearMiss(
			name,
			entries.map((entry) => parse(entry).name),
		);
		const entry = entries.find((each) => parse(each).name === stem);
		const meant = entry && (stem === name ? entry : `${stem}${ext}`);
		return meant && meant !== basename(specifier) ? specifier.slice(0, -basename(specifier).length) + meant : undefined;
	} catch {
		return undefined;
	}
}
