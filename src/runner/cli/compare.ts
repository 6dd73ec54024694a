// `tester compare`: the project's own runner and then ours, with the same words.
import { resolve } from 'node:path';
import type { CoverageMapData } from 'istanbul-lib-coverage';
import { count, handoverLine } from '../../../reporters/prose.ts';
import { hasFailed } from '../../../reporters/results.ts';
import type { JobResult, RunInfo } from '../../../reporters/types.ts';
import { realPath, stat } from '../../base/fs/files.ts';
import { isInside } from '../../base/fs/paths.ts';
import { type DialectName, titleOf } from '../../dialects/shared/config/detect.ts';
import { inertLine, inertText } from '../../format/text/inert.ts';
import { compareCoverage } from '../coverage/compare.ts';
import { startWrappers } from '../coverage/wrappers.ts';
import type { ProjectDirectory } from '../options/project.ts';
import { isWanted } from '../options/projects.ts';
import type { Options } from '../options/resolve.ts';
import { type OwnRun, runOwn } from '../run/own-run.ts';
import { Session } from '../run/session.ts';
import { findTests } from '../select/find-tests.ts';
import { UsageError } from '../shared/usage-error.ts';

/** Vitest and Jest have no test for a hook that fails after the tests. It shows in the verdict of the file. */
const outsideTests = /^$|(^| > )(before|after|around)All$/;

export async function compare(draft: Options, stop: AbortSignal, wantsCoverage = false): Promise<number> {
	const narrowing = (['shard', 'changed', 'failed', 'watch', 'list'] as const).find((key) => draft.given[key]);
	if (narrowing)
		throw new UsageError(`tester compare takes no --${narrowing}, since each runner chooses its own files.`);
	const calls = [];
	const compared = draft.directories.filter((each) => !draft.outside || isCompared(each, draft));
	// A workspace's root may have a runner installed for files that are named.
	for (const directory of !compared.length && draft.outside && draft.paths.length ? [draft.outside] : compared) {
		for (const runner of directory.runners) calls.push(...(await directory.callsOf(runner)));
	}
	if (!calls.length) throw new UsageError('There is nothing to compare with: no Vitest, Jest or Mocha is set up here.');
	const runners = [...new Set(calls.map(({ source }) => source.runner))];
	const title = runners.map(titleOf).join(' and ');

	const { coverage, coverageMin } = draft.given;
	const isAsked = calls.some(({ line }) =>
		line.words.some((word) => /^--(coverage|collect-?coverage)(\.enabled)?(=true)?$/i.test(word)),
	);
	const measures = wantsCoverage || isAsked || Boolean(coverage?.length) || coverageMin !== undefined;
	const endWrappers = await startWrappers(
		calls.map(({ source }) => source),
		draft,
		measures,
	);
	const runs: OwnRun[] = [];
	const fromAnywhere = (word: string): string => (draft.outside && stat(word) ? resolve(word) : word);
	const names = draft.paths.length ? draft.paths.map(fromAnywhere) : undefined;
	const projects = draft.project.length && !draft.outside ? draft.project : undefined;
	const order = { names, projects, judges: true, updateSnapshots: draft.updateSnapshots, stop };
	process.stderr.write(`Running ${title}.\n`);
	for (const call of calls) {
		if (!stop.aborted)
			runs.push(await runOwn(call, draft, { ...order, givesCoverage: measures && call.source.runner !== 'mocha' }));
	}
	const wrapped = await endWrappers();
	if (stop.aborted) return 130;
	const theirs = {
		results: runs.flatMap(({ results }) => results),
		exitCode: runs.find(({ exitCode }) => exitCode)?.exitCode ?? Math.min(wrapped.errors.length, 1),
		duration: runs.reduce((sum, { duration }) => sum + duration, 0),
	};

	process.stderr.write('Running tester.\n');
	const ours = await runOurs(draft, runners, stop, measures);
	if (stop.aborted) return 130;
	// Vitest and Jest count the tests that a pattern leaves out as skipped.
	const isFiltered = draft.filter !== undefined || calls.some(({ line }) => line.flags.testNamePattern);
	const differences = differencesOf(
		title,
		verdictsOf(theirs.results, isFiltered),
		verdictsOf(ours.results, isFiltered),
	);
	const theirMap: CoverageMapData = Object.assign(wrapped.map, ...runs.map((run) => run.coverage));
	const figures = measures ? compareCoverage(title, theirMap, ours.coverage ?? {}) : undefined;
	const exitsAgree = !theirs.exitCode === !ours.exitCode;
	const tests = (results: JobResult[]): number =>
		results.flatMap((each) => each.tests.filter(({ title }) => title)).length;
	const row = (name: string, { results, exitCode, duration }: typeof theirs): string =>
		`${`${name}:`.padEnd(Math.max(title.length, 6) + 2)}${count(tests(results), 'test')}, exit code ${exitCode}, ${(duration / 1000).toFixed(1)} seconds`;
	const theirFaults = runs.filter(({ exitCode, results }) => exitCode && !results.some(hasFailed));
	const agrees = exitsAgree && !differences.length && !figures?.differences.length && tests(theirs.results) > 0;
	const lines = [
		...[...differences, ...(figures?.differences ?? [])].map(inertLine),
		...theirFaults.map(
			({ output }) => `${title} failed outside the tests:\n${inertText(output.trim().slice(-3000))}\n`,
		),
		...ours.errors.map((error) => `tester failed outside the tests:\n${inertText(error)}\n`),
		...ours.handovers,
		row(title, theirs),
		row('tester', ours),
		...(figures?.totals ?? []),
		agrees
			? 'They agree.'
			: differences.length
				? `They differ in ${count(differences.length, 'verdict')}.`
				: figures?.differences.length
					? 'Their coverage differs.'
					: exitsAgree
						? 'No test ran.'
						: 'Their exit codes differ.',
	];
	process.stdout.write(`${lines.join('\n')}\n`);
	return agrees ? 0 : 1;
}

/** Of several directories, those count that set up a runner and that the user has not left out. */
function isCompared({ plain, choice, script }: ProjectDirectory, { paths, project }: Options): boolean {
	const touches = (path: string): boolean => isInside(path, plain.root) || isInside(plain.root, path);
	const isNamed = !paths.length || paths.some((word) => !stat(word) || touches(realPath(word)));
	return Boolean(choice?.configFile || script.length) && isNamed && isWanted(plain.name, project);
}

interface Ours extends Pick<OwnRun, 'results' | 'exitCode' | 'duration' | 'coverage'> {
	errors: string[];
	handovers: string[];
}

/** Plain tests and those of other dialects are left out, since the runner knows nothing of them. */
async function runOurs(
	draft: Options,
	runners: readonly DialectName[],
	stop: AbortSignal,
	measures: boolean,
): Promise<Ours> {
	const handovers: string[] = [];
	const begin = ({ handovers: all = [] }: RunInfo): void => void handovers.push(...all.map(handoverLine));
	const output = [...(draft.given.output ?? ['none']), { begin }];
	let session: Session | undefined;
	try {
		session = await Session.open({ ...draft, output, given: { ...draft.given, output } });
		const files = (await findTests(session.options)).filter(({ project, facts }) =>
			project.dialect ? runners.includes(project.dialect.runner) : !facts.isPlain,
		);
		const coverage: CoverageMapData = {};
		const onCovered = measures ? (map: CoverageMapData): unknown => Object.assign(coverage, map) : undefined;
		return { ...(await session.run({ stop, selection: { files }, onCovered })), handovers, coverage };
	} catch (error) {
		if (!(error instanceof UsageError)) throw error;
		return { results: [], exitCode: 2, duration: 0, errors: [error.message], handovers };
	} finally {
		await session?.close();
	}
}

/** A title may stand several times in a file, and a file in several projects. */
function verdictsOf(results: readonly JobResult[], isFiltered: boolean): Map<string, string[]> {
	const verdicts = new Map<string, string[]>();
	const add = (name: string, verdict: string): unknown =>
		verdicts.set(name, [...(verdicts.get(name) ?? []), verdict].sort());
	for (const { file, tests } of results) {
		const inside = tests.filter(
			({ title, status }) => !outsideTests.test(title) && !(isFiltered && /skipped|todo/.test(status)),
		);
		for (const { title, status } of inside) add(`${file} > ${title}`, status === 'todo' ? 'skipped' : status);
		if (!inside.some(({ status }) => status === 'failed') && tests.some(({ status }) => status === 'failed'))
			add(file, 'failed');
	}
	return verdicts;
}

function differencesOf(title: string, theirs: Map<string, string[]>, ours: Map<string, string[]>): string[] {
	return [...new Set([...theirs.keys(), ...ours.keys()])].sort().flatMap((name) => {
		const absent = name.includes(' > ') ? 'absent' : 'no failure';
		const [one, other] = [theirs, ours].map((verdicts) => verdicts.get(name)?.join(', ') ?? absent);
		return one === other ? [] : `${name}: ${one} under ${title}, ${other} under tester`;
	});
}
