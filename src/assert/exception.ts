import { isThenable } from '../base/thenable.ts';
import { forgiveFailure } from '../context/scope.ts';
import { matchesMask } from '../format/diff/mask.ts';
import { compareWithMask } from '../format/diff/mismatch.ts';
import { excerpt } from '../format/text/escape.ts';
import { className, isError, readProperty } from '../format/values/anatomy.ts';
import { preview } from '../format/values/shape.ts';
import { AssertError } from './assert-error.ts';
import { fail, finishLater, isAssertError, isSkipSignal } from './fail.ts';
import { type Class, checkArgument, checkFunction, checkMask, type Mask } from './predicates.ts';

export function expectException(callback: () => unknown, type: Class, message?: Mask, code?: unknown): unknown {
	checkFunction(callback);
	checkArgument(typeof type === 'function' && Boolean(type.prototype), type, 'the class of the error, such as Error');
	if (message !== undefined && message !== null) checkMask(message);

	const judge = (thrown: unknown, origin?: Error): unknown => {
		if (isSkipSignal(thrown) || (isAssertError(thrown) && type !== AssertError)) throw thrown;
		if (isAssertError(thrown)) forgiveFailure(thrown);
		// A misspelt name in the callback would pass for the error that was meant.
		if (type === Error && (message ?? code) === undefined && isTypingError(thrown)) throw thrown;
		const details = { origin, cause: thrown };
		if (!(thrown instanceof type)) fail(`${nameOf(type)} was expected, but got ${summarize(thrown)}`, details);

		const text = readProperty(thrown as object, 'message');
		if (message !== undefined && message !== null && !(typeof text === 'string' && matchesMask(message, text))) {
			const evidence = typeof text === 'string' && compareWithMask(message, text);
			const sentence = `${nameOf(type)} with a message matching ${preview(message)} was expected, but got ${preview(text)}`;
			fail(sentence, { ...details, ...evidence });
		}
		const actualCode = code === undefined ? undefined : readProperty(thrown as object, 'code');
		if (!Object.is(code, actualCode)) {
			fail(`${nameOf(type)} with the code ${preview(code)} was expected, but got ${preview(actualCode)}`, details);
		}
		return thrown;
	};
	const miss = (result: unknown, origin?: Error): never =>
		fail(`${nameOf(type)} was expected, but none was thrown`, {
			origin,
			notes: result === undefined ? [] : [`The function returned ${preview(result)}`],
		});

	let result: unknown;
	try {
		result = callback();
	} catch (thrown) {
		return judge(thrown);
	}
	if (!isThenable(result)) return miss(result);
	return finishLater('exception', (origin) =>
		Promise.resolve(result).then(
			(value) => miss(value, origin),
			(thrown) => judge(thrown, origin),
		),
	);
}

/** Returns `TypeError: its message`, or a preview of what is no error. */
export function summarize(thrown: unknown): string {
	if (!isError(thrown)) return preview(thrown);
	const message = readProperty(thrown, 'message');
	const firstLine = typeof message === 'string' ? excerpt(message.split('\n', 1)[0] ?? '', 120) : '';
	return `${className(Object.getPrototypeOf(thrown))}${firstLine && `: ${firstLine}`}`;
}

function isTypingError(thrown: unknown): boolean {
	return /^ReferenceError: .* is not defined$/.test(summarize(thrown));
}

function nameOf(type: Class): string {
	return type.name || '(anonymous)';
}
