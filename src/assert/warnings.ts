import { forEachFile } from '../base/per-file.ts';
import { isThenable } from '../base/thenable.ts';
import { matchesMask } from '../format/diff/mask.ts';
import { isError } from '../format/values/anatomy.ts';
import { preview } from '../format/values/shape.ts';
import { currentHost } from '../protocol/messages.ts';
import { summarize } from './exception.ts';
import { fail, finishLater, isAssertError, isSkipSignal } from './fail.ts';
import { checkArgument, checkFunction, checkMask, type Mask } from './predicates.ts';

/** The name of a warning, alone or with a mask for its message. */
export type ExpectedWarning = string | readonly [name: string, message?: Mask];

interface Warning {
	name: string;
	message: string;
}

/** The calls that are waiting for warnings. The latest one gets them. */
let collectors: Warning[][];
let emitWarning: typeof process.emitWarning;
let nextTick: typeof process.nextTick;
forEachFile(() => {
	collectors = [];
	emitWarning = process.emitWarning;
	nextTick = process.nextTick;
});

/** Asserts that the callback emits just these warnings, in this order, and throws nothing. */
export function expectWarnings(method: string, callback: () => unknown, list: readonly ExpectedWarning[]): unknown {
	checkFunction(callback);
	const expected = list.map((item) => (Array.isArray(item) ? item : [item]) as [string, Mask?]);
	for (const [name, message] of expected) {
		checkArgument(typeof name === 'string', name, 'the name of a warning. For a thrown error, use Assert.exception');
		if (message !== undefined) checkMask(message);
	}

	const warnings = startCollecting();
	const finish = (origin?: Error): void => {
		stopCollecting(warnings);
		judge(expected, warnings, origin);
	};
	const crash = (thrown: unknown, origin?: Error): never => {
		stopCollecting(warnings);
		if (isSkipSignal(thrown) || isAssertError(thrown)) throw thrown;
		fail(`No exception was expected, but got ${summarize(thrown)}`, { origin, cause: thrown });
	};

	let result: unknown;
	try {
		result = callback();
	} catch (thrown) {
		crash(thrown);
	}
	if (!isThenable(result)) return finish();
	return finishLater(method, (origin) =>
		Promise.resolve(result).then(
			() => finish(origin),
			(thrown) => crash(thrown, origin),
		),
	);
}

function judge(expected: [string, Mask?][], warnings: Warning[], origin?: Error): void {
	const describe = ({ name, message }: Warning): string => `${name} ${preview(message, 120)}`;
	for (const [index, [name, mask]] of expected.entries()) {
		const warning = warnings[index];
		if (!warning) fail(`${name} was expected, but ${index ? 'no further warning' : 'none'} was emitted`, { origin });
		if (warning.name !== name) fail(`${name} was expected, but got ${describe(warning)}`, { origin });
		if (mask !== undefined && !matchesMask(mask, warning.message)) {
			fail(`${name} with a message matching ${preview(mask)} was expected, but got ${preview(warning.message, 120)}`, {
				origin,
			});
		}
	}
	const extra = warnings[expected.length];
	if (extra)
		fail(`No ${expected.length ? 'further ' : ''}warning was expected, but got ${describe(extra)}`, { origin });
}

/** The 'warning' event comes a tick later, too late for a synchronous assertion, so the function is replaced. */
function startCollecting(): Warning[] {
	if (!collectors.length) {
		({ emitWarning, nextTick } = process);
		process.emitWarning = collect as typeof emitWarning;
		process.nextTick = collectingTicks(nextTick);
	}
	const warnings: Warning[] = [];
	collectors.push(warnings);
	return warnings;
}

function stopCollecting(warnings: Warning[]): void {
	collectors.splice(collectors.indexOf(warnings), 1);
	if (!collectors.length) Object.assign(process, { emitWarning, nextTick });
}

/** Code that took `emitWarning` earlier calls the real one, which puts the warning off with `process.nextTick`. */
function collectingTicks(real: typeof nextTick): typeof nextTick {
	return (callback, ...values): void => {
		const collector = collectors.at(-1);
		if (collector && callback?.name === 'doEmitWarning' && isError(values[0])) collector.push(values[0]);
		else real(callback, ...values);
	};
}

function collect(warning: string | Error, type?: string | { type?: string }, ...rest: unknown[]): void {
	const name = (typeof type === 'string' ? type : type?.type) || 'Warning';
	const collector = collectors.at(-1);
	currentHost()?.onWarning?.([warning, type, ...rest]);
	if (collector) collector.push(isError(warning) ? warning : { name, message: String(warning) });
	else Reflect.apply(emitWarning, process, [warning, type, ...rest]);
}
