import { readAnnotations } from '../annotations/read.ts';
import { detectCi } from '../base/ci.ts';
import { linksResolved, readSource, realFile } from '../base/fs/files.ts';
import { forEachFile } from '../base/per-file.ts';
import type { JobSettings } from '../protocol/launch.ts';
import { currentHost } from '../protocol/messages.ts';

export type Settings = Omit<JobSettings, 'cache'> & { cache?: string };

/** The job's settings: from the runner, or from the script's own annotations and arguments when it runs alone. */
export let settings: Settings;
/** The variables with which a script that runs alone began. */
let variables: NodeJS.ProcessEnv;
forEachFile(() => {
	settings = currentHost()?.job ?? settingsAlone();
	variables = settings.ci === undefined ? { ...process.env } : {};
	if (settings.dialect && !settings.strict) {
		settings = { ...settings, allowNoAssertions: true, allowCaughtFailures: true, forceExit: true };
	}
});

/** In CI, `test.only` and a missing snapshot fail. No test can change the answer. */
export function isCi(): boolean {
	settings.ci ??= detectCi(variables);
	return settings.ci;
}

/** Returns the text of the test file, which is empty where there is none. */
export function testSource(): string {
	try {
		return readSource(settings.file);
	} catch {
		return '';
	}
}

/** Tells the user something that is no failure. */
export function notify(text: string): void {
	const host = currentHost();
	if (host) host.send({ type: 'notice', text });
	else process.stderr.write(`${text}\n`);
}

function settingsAlone(): Settings {
	const file = mainFile();
	const argument = (name: string): string | undefined =>
		process.argv.find((text) => text.startsWith(`--${name}=`))?.slice(name.length + 3);
	const { allowCaughtFailures, allowNoAssertions, forceExit, bypassFinals, checksOutcome } = file
		? readAnnotations(file)
		: {};
	return {
		file,
		dataSet: argument('dataprovider'),
		method: argument('method'),
		filter: argument('filter'),
		updateSnapshots: process.argv.includes('-u', 2) || process.argv.includes('--update-snapshots', 2),
		allowNoAssertions: allowNoAssertions || checksOutcome,
		checksOutcome,
		allowCaughtFailures,
		forceExit,
		bypassFinals,
	};
}

/** Is empty under `node -e` and in the REPL. */
function mainFile(): string {
	if (!process.argv[1] || process.execArgv.some((flag) => /^(-e|-p|-pe|--eval|--print)(=|$)/.test(flag))) return '';
	return realFile(process.argv[1]) ? linksResolved(process.argv[1]) : '';
}
