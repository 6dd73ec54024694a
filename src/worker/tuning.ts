// Flags for V8. Any changed flag voids the code cache of Node's own modules, so none is set before the worker has started.
import { asOwnWork } from '../base/own-work.ts';

const { getBuiltinModule } = process;
const major = Number.parseInt(process.versions.node, 10);
let setInV8: ((flags: string) => void) | undefined;
let isTuned = false;
let hasCompilationCache = true;
let hasForeignFlags = false;

/** Names the flags that are set now, since V8 takes only the cached code that was made under the same ones. */
export function flagsChanged(): number {
	return hasForeignFlags ? -1 : Number(isTuned) + 2 * Number(!hasCompilationCache);
}

/** Says whether a test has set flags of its own. */
export function noteForeignFlags(areSet: boolean): void {
	hasForeignFlags = areSet;
}

function setFlags(flags: string): void {
	asOwnWork(() => {
		setInV8 ??= getBuiltinModule('node:v8').setFlagsFromString;
		setInV8(flags);
	});
}

/**
 * Each file brings new classes and closures, which void what V8's optimisers made for the last one, so they start later.
 * A loop that is really hot still gets optimised, some milliseconds later.
 */
const tuned =
	major >= 24
		? '--invocation-count-for-maglev=10000 --invocation-count-for-turbofan=200000'
		: major >= 22
			? '--invocation-count-for-turbofan=60000'
			: '--ticks-before-optimization=100 --max-bytecode-size-for-early-opt=0';
/** These suit objects that last and programs that must not pause. Where a file's objects die together, they only cost time. */
const heapHabits = ['allocation-site-pretenuring', 'incremental-marking'];
const usualTurbofan: Record<number, number> = { 22: 3000, 23: 6000, 24: 10000 };
/** The same flags as a process begins with them. */
const usual = `--compilation-cache --${heapHabits.join(' --')} ${
	major >= 22
		? `--invocation-count-for-maglev=400 --invocation-count-for-turbofan=${usualTurbofan[major] ?? 16000}`
		: '--ticks-before-optimization=3 --max-bytecode-size-for-early-opt=81'
}`;

export function tuneForManyFiles(): void {
	setFlags(`${tuned} --no-${heapHabits.join(' --no-')}`);
	isTuned = true;
}

/** Runs `action` under the flags that the process began with, for which Node's modules and the worker have cached code. */
export function untuned<Result>(action: () => Result): Result {
	if (flagsChanged() <= 0) return action();
	const [wasTuned, hadCache] = [isTuned, hasCompilationCache];
	setFlags(usual);
	[isTuned, hasCompilationCache] = [false, true];
	try {
		return action();
	} finally {
		if (wasTuned) tuneForManyFiles();
		if (!hadCache) dropCompilationCache();
	}
}

/** Returns a function that stores one of our bundles' code at its first call, unless a test's flags would spoil that. */
export function onceUntuned(keep: () => void): () => void {
	let isKept = false;
	return () => {
		if (isKept || hasForeignFlags) return;
		isKept = true;
		untuned(keep);
	};
}

/**
 * Turns V8's own cache of compiled code off once it would do harm. It would hand `new Function('return import(x)')` the
 * referrer of an earlier file, and from Node 22 on it slows down with every further instance of a real module.
 */
export function guardCompilationCache(code: string, isRepeatedModule: boolean): void {
	if (!hasCompilationCache) return;
	if ((isRepeatedModule && major >= 22) || /['"`](return )?import ?\(/.test(code)) dropCompilationCache();
}

function dropCompilationCache(): void {
	hasCompilationCache = false;
	setFlags('--no-compilation-cache');
}
