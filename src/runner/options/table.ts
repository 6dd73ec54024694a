// The one description of the options, from which parsing, validation, the help and the config file all work.
import { durationForm, parseDuration } from '../../base/duration.ts';
import type { RunOptions } from '../shared/run-options.ts';

export interface Kind {
	/** Completes "needs …". */
	form: string;
	/** Returns the value as `Options` holds it, or nothing if it is not of this kind. */
	accept(value: unknown): unknown;
	/** Turns a word of the command line into what a config file would hold. */
	fromText?(text: string): unknown;
	/** The flag may be repeated. */
	many?: boolean;
}

export interface Option {
	kind: Kind;
	short?: string;
	/** The value's name in the help. In brackets it is optional; a plain switch has none. */
	value?: string;
	/** What `true`, or the flag without its value, stands for. */
	bare?(): unknown;
	/** `false` and `--no-…` turn it off, although it is no switch. */
	removable?: boolean;
	help: string;
	/** The heading in the help that starts here. */
	section?: string;
}

const onOff: Kind = {
	form: 'true or false',
	accept: (value) => (typeof value === 'boolean' ? value : undefined),
	fromText: (word) => (/^(1|true)$/i.test(word) ? true : /^(0|false)$/i.test(word) ? false : word),
};

const duration: Kind = {
	form: durationForm,
	accept: (value) => (typeof value === 'number' || typeof value === 'string' ? parseDuration(`${value}`) : undefined),
};

function text(form: string, holds: (value: string) => boolean = Boolean): Kind {
	return { form, accept: (value) => (typeof value === 'string' && holds(value) ? value : undefined) };
}

function oneOf(...words: string[]): Kind {
	return text(`${words.slice(0, -1).join(', ')} or ${words.at(-1)}`, (value) => words.includes(value));
}

function number(least: number, most: number, whole = true): Kind {
	return {
		form: `a ${whole ? 'whole ' : ''}number from ${least} to ${most}`,
		accept: (value) =>
			typeof value === 'number' && value >= least && value <= most && !(whole && value % 1) ? value : undefined,
		fromText: (word) => (/^\d+(\.\d+)?$/.test(word) ? Number(word) : word),
	};
}

function many({ form, accept }: Kind): Kind {
	return {
		form,
		many: true,
		accept: (value) => {
			const items = [value].flat().map(accept);
			return items.includes(undefined) ? undefined : items;
		},
	};
}

const path: Kind = text('a path');

const output: Kind = {
	form: 'FORMAT[:FILE] or a reporter',
	accept: (value) => {
		const methods = ['begin', 'jobStarted', 'testsDeclared', 'testStarted', 'testFinished', 'jobFinished', 'end'];
		return methods.some((name) => typeof Object(value)[name] === 'function') ? value : path.accept(value);
	},
};

const shard: Kind = text('auto, or I/N with I from 1 to N', (value) => {
	const [, index, total] = /^(\d{1,6})\/(\d{1,6})$/.exec(value) ?? [];
	return value === 'auto' || (Number(index) >= 1 && Number(index) <= Number(total));
});

const address: Kind = {
	form: '[HOST:]PORT',
	accept: (value) => {
		const port = /^(?:\S+:)?(\d+)$/.exec(typeof value === 'object' ? '' : String(value))?.[1];
		return Number(port) <= 65_535 ? String(value) : undefined;
	},
};

export const optionTable: Record<keyof RunOptions, Option> = {
	paths: { kind: many(path), help: '' },
	projects: { kind: many(text('a directory or glob')), help: '' },

	filter: {
		section: 'Selection',
		kind: text('a text'),
		short: 't',
		value: 'TEXT',
		help: 'Run the tests whose title holds TEXT.',
	},
	exclude: { kind: many(text('a path or glob')), value: 'GLOB', help: 'Leave out these files or directories.' },
	project: { kind: many(text('a name')), value: 'NAME', help: 'Run only this project.' },
	dataprovider: { kind: text('a name'), value: 'NAME', help: 'Run only this data set.' },
	method: { kind: text('a name'), value: 'NAME', help: 'Run only this TestCase method.' },
	failed: { kind: onOff, help: 'Run the files that failed last time.' },
	changed: {
		kind: text('a git ref', (value) => /^[^-]/.test(value)),
		value: '[REF]',
		bare: () => 'HEAD',
		help: 'Run the files that changes since REF reach (HEAD).',
	},
	related: { kind: many(path), value: '[FILE...]', bare: () => [], help: 'Run the files that these sources reach.' },
	cached: { kind: onOff, help: 'Reuse passes whose inputs have not changed.' },
	shard: { kind: shard, value: 'I/N|auto', removable: true, help: 'Run one part of the suite.' },
	shardDurations: { kind: path, value: 'FILE', help: 'Balance the parts by the durations in FILE.' },
	list: { kind: onOff, help: 'List what is selected, and run nothing.' },
	listTests: { kind: onOff, help: 'List each test with its line, and run none.' },
	passWithNoTests: { kind: onOff, help: 'Exit with 0 if there is no test file.' },

	jobs: {
		section: 'Running',
		kind: number(1, 1024),
		short: 'j',
		value: 'N',
		help: 'Run N files at once (one for each CPU, and more\nwhile they wait).',
	},
	isolate: {
		kind: oneOf('worker', 'process'),
		value: 'worker|process',
		help: 'Reuse processes (worker), or start one for each file.',
	},
	timeout: { kind: duration, value: 'TIME', help: 'Limit each test or script (30s); 0 is no limit.' },
	stopOnFail: { kind: onOff, help: 'Stop at the first failure.' },
	retry: { kind: number(0, 1000), value: 'N', help: 'Try a failed file again, up to N times.' },
	repeat: { kind: number(1, 10_000), value: 'N', help: 'Run everything N times.' },
	shuffle: {
		kind: number(0, 2 ** 32 - 1),
		value: '[SEED]',
		bare: () => Math.floor(Math.random() * 1e6),
		help: 'Run the files in random order.',
	},
	watch: { kind: many(path), short: 'w', value: '[PATH]', bare: () => [], help: 'Rerun on changes, in PATH too.' },
	serve: { kind: onOff, help: "Take an editor's requests on stdin, as JSON." },
	inspectBrk: { kind: address, value: '[=[HOST:]PORT]', bare: () => '9229', help: 'Wait for a debugger (port 9229).' },
	updateSnapshots: { kind: onOff, short: 'u', help: 'Write snapshots instead of comparing them.' },

	config: {
		section: 'Environment',
		kind: path,
		short: 'c',
		value: 'FILE',
		help: "Read this config: ours, or another runner's.",
	},
	dialect: {
		kind: oneOf('vitest', 'jest', 'mocha', 'none'),
		value: 'NAME',
		help: 'Run files as vitest, jest or mocha would, or none.',
	},
	script: {
		kind: text('a name'),
		value: 'NAME',
		removable: true,
		help: "Take that runner's flags from this script (test).",
	},
	handover: { kind: onOff, help: 'Let that runner run what we cannot (on).' },
	strict: { kind: onOff, help: "Apply our own guards to a dialect's tests too." },
	environment: {
		kind: oneOf('node', 'jsdom', 'happy-dom'),
		value: 'NAME',
		help: 'Give each file a DOM: jsdom or happy-dom.',
	},
	envFile: { kind: many(path), value: 'FILE', help: 'Set the variables in FILE.' },
	setup: { kind: path, value: 'FILE', removable: true, help: 'Run FILE once, before all tests.' },
	import: { kind: many(path), value: 'FILE', help: 'Import FILE before each test file.' },
	node: { kind: path, short: 'p', value: 'NODE', help: 'Run the tests with this Node binary.' },
	temp: { kind: path, value: 'DIR', help: 'Keep the cache in DIR.' },
	bypassFinals: { kind: onOff, help: 'Lift read-only exports, freezing and #private.' },
	allowCaughtFailures: { kind: onOff, help: 'Let tests catch and drop failed assertions.' },
	allowNoAssertions: { kind: onOff, help: 'Let tests pass without calling Assert.' },
	forceExit: { kind: onOff, help: 'End a file that stays alive after its last test.' },

	output: {
		section: 'Reports',
		kind: many(output),
		short: 'o',
		value: 'FORMAT[:FILE]',
		help: "console, console-lines, tap, junit, json, github,\nteamcity, log, durations, none, or a module's path.",
	},
	log: { kind: path, short: 'l', value: 'FILE', help: 'Also write a log to FILE.' },
	showSkipped: { kind: onOff, short: 's', help: 'Show why tests were skipped.' },
	showOutput: { kind: onOff, help: 'Show what passing tests printed (on for one file).' },
	slowest: { kind: number(0, 10_000), value: 'N', help: 'List the N slowest tests.' },
	colors: { kind: onOff, value: '[0|1]', help: 'Turn colours off or on.' },
	coverage: {
		kind: many(text('[FORMAT:]FILE')),
		value: '[FILE]',
		removable: true,
		help: 'Measure coverage. FILE is a report: .html, .info (lcov),\n.xml (Clover), .json, or such as cobertura:FILE.',
	},
	coverageSrc: { kind: many(path), value: 'PATH', help: 'Measure the source files in PATH.' },
	coverageMin: { kind: number(0, 100, false), value: 'N', help: 'Fail below N percent of lines.' },
};

export const commands: Record<'info' | 'help' | 'version', { short: string; help: string }> = {
	info: { short: 'i', help: 'Show the Node and the settings in use.' },
	help: { short: 'h', help: 'Show this help.' },
	version: { short: 'v', help: 'Show the version.' },
};

export function flagOf(key: string): string {
	return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function isSwitch(option: Option): boolean {
	return option.kind === onOff;
}

export function canTurnOff(option: Option): boolean {
	return isSwitch(option) || Boolean(option.bare ?? option.removable);
}
