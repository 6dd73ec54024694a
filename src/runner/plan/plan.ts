import { dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import {
	type Entries,
	isModule,
	listNames,
	loadDataSets,
	readProvider,
	whyNoSets,
} from '../../annotations/data/data-provider.ts';
import { readAnnotations } from '../../annotations/read.ts';
import type { Annotations } from '../../annotations/tags.ts';
import type { DialectLaunch, DialectProject } from '../../dialects/shared/config/reader.ts';
import { findDomPackage } from '../../lookup/dom-package.ts';
import type { Options } from '../options/resolve.ts';
import type { TestFile } from '../select/claims.ts';
import { UsageError } from '../shared/usage-error.ts';
import type { Job } from './job.ts';
import { nameModuleSets } from './provider-names.ts';
import { findRuntime, whySkipped } from './requirements.ts';

// Setting one of these in a running process changes nothing.
const readAtStart =
	/^(NODE_(?!ENV$)|UV_|LC_|LANG(UAGE)?$|ICU_|OPENSSL_|SSL_CERT_|LD_|DYLD_|MALLOC_|(HTTPS?|NO)_PROXY$)/i;

/** Turns files into jobs, in the same order. What is wrong with one file decides that file's job and no other. */
export async function planJobs(files: readonly TestFile[], options: Options): Promise<Job[]> {
	const runtime = findRuntime(options.node);
	const providers = new Map<string, Entries>();
	const namesOf = (path: string, annotations: Annotations): Entries => {
		const key = JSON.stringify([path, annotations.env]);
		const limit = annotations.timeout ?? options.timeout;
		// A test's short limit makes no allowance for starting Node and the compiler.
		const timeout = limit && Math.max(limit, 5000);
		const entries =
			providers.get(key) ??
			(isModule(path) ? nameModuleSets(path, runtime.binary, annotations, timeout) : readProvider(path));
		providers.set(key, entries);
		return entries;
	};

	const jobs = files.flatMap((file): Job[] => {
		const { dialect } = file.project;
		if (dialect) return dialectJobs(file, dialect, files);
		const job = readJob(file);
		const { path, annotations } = job;
		const decide = (status: 'skipped' | 'failed', reason: string): Job[] => [{ ...job, decided: { status, reason } }];
		if (annotations.errors) return decide('failed', annotations.errors.join('\n'));
		try {
			const reason = whySkipped(path, annotations, runtime);
			if (reason !== undefined) return decide('skipped', reason);
			checkDom(job.environment, path);
			if (!annotations.dataProviders) return [job];
			const sets = [...loadDataSets(path, annotations, (provider) => namesOf(provider, annotations))];
			if (!sets.length) return decide('skipped', whyNoSets(annotations));
			return sets.map(([dataSet, value]) => ({ ...job, dataSet, data: asJson(value), variant: dataSet }));
		} catch (error) {
			return decide('failed', (error as Error).message);
		}
	});
	return selectDataSet(jobs, options.dataprovider).flatMap((job) =>
		job.decided || job.handover ? job : multiply(job, options),
	);
}

/** Returns nothing for a set that JSON would change, or that is too large for a variable of the environment. */
function asJson(value: unknown): string | undefined {
	try {
		const text: string | undefined = JSON.stringify(value);
		return text && text.length < 8000 && isDeepStrictEqual(JSON.parse(text), value) ? text : undefined;
	} catch {
		return undefined;
	}
}

function readJob({ facts, ...file }: TestFile): Job {
	const annotations = readAnnotations(file.path, facts.text);
	addStart(annotations, file.project.start);
	const name = annotations.environment ?? file.project.options.environment ?? 'node';
	return {
		...file,
		annotations,
		environment: name === 'node' ? undefined : { name },
		ownProcess: facts.usesNodeTest ? 'it imports node:test' : whyOwnProcess(annotations),
		expects: facts.expects,
	};
}

/** The other runner knows nothing of our annotations, so only those count that choose how the file is started. */
function dialectJobs(given: TestFile, dialect: DialectProject, all: readonly TestFile[]): Job[] {
	const { facts, ...file } = given;
	const { path, project, label } = file;
	const { text: source } = facts;
	const handover = handoverOf(given);
	if (handover !== undefined) return [{ ...file, variant: label, annotations: {}, handover }];
	const files = dialect.sharing === 'one-job' ? all.filter((each) => each.project === project) : [given];
	if (files.find(({ lines }) => lines?.length !== 0) !== given) return [];
	const together = files.map(({ path, lines }) => ({ path, lines }));
	const annotated = files.filter(({ facts: { text } }) => /@(isolate|nodeOptions|bypassFinals)/i.test(text ?? ''));
	const { isolate, nodeOptions, bypassFinals }: Annotations = Object.assign(
		{},
		...annotated.map((each) => readAnnotations(each.path, each.facts.text)),
	);
	const job: Job = { ...file, variant: label, annotations: { isolate, nodeOptions, bypassFinals } };
	if (files.length > 1) job.together = files.flatMap((each) => (each.lines?.length === 0 ? [] : each.file));
	try {
		if (source === undefined) throw new Error(readAnnotations(path).errors?.join('\n'));
		const launch = dialect.launch({ path, source, together });
		job.dialect = launch.dialect;
		job.environment = launch.environment;
		checkDom(job.environment, path);
		addStart(job.annotations, launch);
		addStart(job.annotations, project.start);
		job.ownProcess = launch.ownProcess ? 'its runner needs one' : whyOwnProcess(job.annotations);
	} catch (error) {
		job.decided = { status: 'failed', reason: (error as Error).message };
	}
	return [job];
}

export function handoverOf({ path, facts, project: { dialect } }: TestFile): string | undefined {
	return dialect?.handover ?? dialect?.handoverOf?.(path, facts.text ?? '');
}

/** What the annotations already say wins. */
function addStart(
	annotations: Annotations,
	{ env = {}, nodeOptions = [] }: Pick<DialectLaunch, 'env' | 'nodeOptions'> = {},
): void {
	if (Object.keys(env).length) annotations.env = { ...env, ...annotations.env };
	// Every test's process can make such modules.
	const flags = nodeOptions.filter((flag) => flag !== '--experimental-vm-modules');
	if (flags.length) annotations.nodeOptions = [...flags, ...(annotations.nodeOptions ?? [])];
}

/** Files of one directory find the same package. */
const directoriesWithDom = new Set<string>();

function checkDom(environment: Job['environment'], path: string): void {
	const key = `${environment?.name} ${environment?.flavor} ${dirname(path)}`;
	if (!environment || environment.name === 'node' || directoriesWithDom.has(key)) return;
	findDomPackage(environment.name, environment.flavor === 'jest', path);
	directoriesWithDom.add(key);
}

function whyOwnProcess({ isolate, nodeOptions, env }: Annotations): string | undefined {
	if (isolate === 'process') return 'it has @isolate process';
	if (nodeOptions) return 'it has @nodeOptions';
	const variable = env && Object.keys(env).find((name) => readAtStart.test(name) && env[name] !== process.env[name]);
	return variable && `Node reads ${variable} only as it starts`;
}

/** A file whose sets could not be listed stays, since it may have the wanted one. */
function selectDataSet(jobs: Job[], name: string | undefined): Job[] {
	if (name === undefined) return jobs;
	const selected = jobs.filter(({ dataSet, decided, annotations }) =>
		decided ? annotations.dataProviders || annotations.errors : dataSet === name,
	);
	if (selected.length || !jobs.length) return selected;
	const names = listNames(new Set(jobs.flatMap(({ dataSet }) => dataSet ?? [])));
	throw new UsageError(
		`No data set is named '${name}'. ${names ? `There are ${names}.` : 'No selected file has @dataProvider.'}`,
	);
}

function multiply(job: Job, { method, repeat }: Options): Job[] {
	const vary = (base: Job, part: string): Job => ({
		...base,
		variant: base.variant ? `${base.variant}, ${part}` : part,
	});
	const copies = (base: Job, word: string, count: number): Job[] =>
		count === 1 ? [base] : Array.from({ length: count }, (_, index) => vary(base, `${word} ${index + 1}/${count}`));
	return copies(method ? { ...vary(job, method), method } : job, 'copy', job.annotations.multiple ?? 1).flatMap(
		(copy) => copies(copy, 'run', repeat),
	);
}
