// Node gives most of its warnings only once in a process. Where the worker can tell that a later file does the same
// thing, it gives the warning again itself. Any other such warning retires it.

import { callSites } from '../../base/call-sites.ts';
import { isInstalled, isOurs } from '../../base/fs/paths.ts';
import { isOwnWork } from '../../base/own-work.ts';
import { intercept, retire, undoLater } from './activity.ts';

/** The arguments of `process.emitWarning`. */
type Warning = unknown[];

/** The warnings that Node gives each time. */
const repeated = /^(MaxListenersExceeded|TimeoutOverflow|PromiseRejectionHandled|UnhandledPromiseRejection)Warning$/;
/** These give their warning themselves, and only to a caller that is no package. */
const urlParsers = { code: 'DEP0169', names: ['parse', 'resolve', 'resolveObject', 'format'] };
/** So does `Buffer()`. Finding out who has called takes so long that a file which often asks had better get a new worker. */
const bufferCall = { code: 'DEP0005', mostChecks: 10_000 };

const coreModules = new Map<string, object>();
const atLoad = new Map<string, Warning[]>();
/** The codes that `util.deprecate` has been given, each with its warning once Node has used that up. */
const ownCodes = new Map<unknown, Warning | undefined>();
const givenInFile = new Set<Warning>();
const forgetGiven = (): void => givenInFile.clear();
let collected: Warning[] | undefined;
let isRepeating = false;

function markGiven(warning: Warning): Warning {
	givenInFile.add(warning);
	undoLater(forgetGiven);
	return warning;
}

function repeat(warning: Warning): void {
	if (givenInFile.has(warning) || (warning[1] === 'DeprecationWarning' && process.noDeprecation)) return;
	isRepeating = true;
	try {
		Reflect.apply(process.emitWarning, process, markGiven(warning));
	} finally {
		isRepeating = false;
	}
}

/** `load` loads the core module, or returns it if an earlier file has. */
export function withLoadWarnings<Exports>(name: string, load: () => Exports): Exports {
	const known = atLoad.get(name);
	if (known) {
		for (const warning of known) repeat(warning);
		return load();
	}
	const outer = collected;
	collected = [];
	atLoad.set(name, collected);
	try {
		return load();
	} finally {
		collected = outer;
	}
}

export function noteWarning(warning: Warning): void {
	const [, , code, source] = warning;
	if (isRepeating) return;
	if (collected) collected.push(markGiven(warning));
	else if (isOwnWork() || !isGivenOnce(warning)) return;
	else if (ownCodes.has(code)) ownCodes.set(code, markGiven(warning));
	else if (code === urlParsers.code) repeatForUrlParsers(markGiven(warning));
	else if (code === bufferCall.code && !isInstalled(outsideCaller())) repeatForBuffer(markGiven(warning));
	else if (!repeatForFunction(source, markGiven(warning))) retireFor(nameOf(warning));
}

function retireFor(warning: string): void {
	retire(`Node gave a warning that it gives only once (${warning.slice(0, 60)})`);
}

/** `emitWarning` takes a code by itself, in an object, or on an error. */
function nameOf([first, type, code]: Warning): string {
	return String(code ?? Object(type).code ?? Object(first).code ?? Object(first).message ?? first);
}

function isGivenOnce([first, type, code]: Warning): boolean {
	if (repeated.test(String(first instanceof Error ? first.name : type))) return false;
	// These are told by their looks, since a test's spy may stand between Node and us.
	if (ownCodes.has(code) || /^DEP\d{4}$/.test(String(code))) return true;
	// Without a code, `util.deprecate` remembers the warning in the function that it made for the file.
	if (type === 'DeprecationWarning' && typeof code !== 'string') return false;
	const caller = firstCaller() ?? '';
	return caller.startsWith('node:') ? !caller.startsWith('node:internal/console/') : type === 'ExperimentalWarning';
}

function firstCaller(sites = callSites(10)): string | undefined {
	return sites.map((site) => site.getFileName() ?? '').find((file) => file && !isOurs(file));
}

function outsideCaller(sites = callSites(10)): string | undefined {
	return firstCaller(sites.filter((site) => !site.getFileName()?.startsWith('node:')));
}

/** Node names the deprecated function along with its warning. Returns whether a core module exports that. */
function repeatForFunction(source: unknown, warning: Warning): boolean {
	if (typeof source !== 'function') return false;
	let isFound = false;
	for (const exports of coreModules.values()) {
		// A class cannot be wrapped without changing what its instances are.
		for (const name of Object.keys(exports).filter((key) => /^[a-z_]/.test(key))) {
			if (Object.getOwnPropertyDescriptor(exports, name)?.value !== source) continue;
			intercept(exports, name, () => repeat(warning));
			isFound = true;
		}
	}
	return isFound;
}

function repeatForUrlParsers(warning: Warning): void {
	const url = coreModules.get('url');
	for (const name of urlParsers.names) {
		const isWrapped = intercept(url, name, (_self, [first]) => {
			if (givenInFile.has(warning) || typeof first !== 'string') return;
			if (!isInstalled(firstCaller())) repeat(warning);
		});
		if (!isWrapped) retireFor(urlParsers.code);
	}
}

/** `Buffer` itself cannot be wrapped, but it passes each call on to one of two methods, with this many arguments. */
function repeatForBuffer(warning: Warning): void {
	let checks = 0;
	const forgetChecks = (): void => {
		checks = 0;
	};
	for (const [name, count] of Object.entries({ alloc: 1, from: 3 })) {
		const isWrapped = intercept(Buffer, name, (_self, values) => {
			if (values.length !== count || givenInFile.has(warning) || isOwnWork()) return;
			undoLater(forgetChecks);
			if (++checks === bufferCall.mostChecks) retireFor(bufferCall.code);
			const sites = callSites(8);
			const at = sites.findIndex((site) => site.getFileName() === 'node:buffer' && site.getFunctionName() === 'Buffer');
			if (at >= 0 && !isInstalled(outsideCaller(sites.slice(at)))) repeat(warning);
		});
		if (!isWrapped) retireFor(bufferCall.code);
	}
}

export function guardWarnings(name: string, exports: object): void {
	coreModules.set(name, exports);
	if (name === 'process') intercept(process, 'emitWarning', (_self, values) => noteWarning(values));
	if (name === 'util') intercept(exports, 'deprecate', () => {}, repeatingOwnCode);
}

/** Node remembers a code, although the function that it came with belongs to one file. */
function repeatingOwnCode(deprecated: unknown, [, message, code]: unknown[]): unknown {
	if (typeof code !== 'string' || /^DEP\d{4}$/.test(code)) return deprecated;
	const warning = ownCodes.get(code);
	ownCodes.set(code, warning);
	if (!warning || givenInFile.has(warning)) return deprecated;
	const warn = (): void => {
		warning[0] = message;
		repeat(warning);
	};
	return new Proxy(deprecated as () => unknown, {
		apply(target, self, values): unknown {
			warn();
			return Reflect.apply(target, self, values);
		},
		construct(target, values, newTarget): object {
			warn();
			return Reflect.construct(target, values, newTarget);
		},
	});
}
