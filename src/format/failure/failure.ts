import { withoutFakes } from '../../base/fakes.ts';
import { isInstalled } from '../../base/fs/paths.ts';
import type { Failure, Location } from '../../protocol/results.ts';
import { drawEvidence } from '../diff/diff.ts';
import { type Evidence, evidenceKey } from '../diff/evidence.ts';
import { escapeControls, excerpt, plural } from '../text/escape.ts';
import { withoutColors } from '../text/inert.ts';
import { anatomyOf, className, isError, isObject, readProperty } from '../values/anatomy.ts';
import { closeInspector } from '../values/inspector.ts';
import { printLines } from '../values/print.ts';
import { preview, shapeOf } from '../values/shape.ts';
import { SourceReader } from './source-reader.ts';
import { type Frame, pathFromStart, pathOf, userFrames } from './stack.ts';
import { saveWholeValues } from './whole-values.ts';

const maxMessage = 6000;
const maxText = 24_000;
/** The sides travel to the reporters, which must not drown in them. */
const maxSide = 100_000;
const maxFrames = 12;
const maxRelated = 10;
const shownElsewhere = ['name', 'message', 'cause', 'errors', 'error', 'suppressed'];

/** Renders any thrown value. It never throws. */
export function describeFailure(thrown: unknown): Failure {
	try {
		return withoutFakes(() => {
			const failure = new Report().describe(thrown, true);
			return { ...failure, message: firstLine(failure.text), text: excerpt(failure.text, maxText) };
		});
	} catch {
		// The test has broken something that cannot be set aside, such as the iterator of Array.
		const message = isObject(thrown) ? readProperty(thrown, 'message') : thrown;
		const text = `Error: ${typeof message === 'string' ? message : 'a value was thrown that cannot be shown'}`;
		return { kind: 'error', message: text, text };
	}
}

class Report {
	readonly #sources = new SourceReader();
	readonly #seen = new Set<unknown>();
	readonly #framed = new Set<string>();

	describe(thrown: unknown, isOutermost: boolean): Omit<Failure, 'message'> {
		if (!isError(thrown) && !(isObject(thrown) && textOf(thrown, 'stack') && textOf(thrown, 'message'))) {
			const text = preview(thrown, 500);
			return { kind: 'error', text: isOutermost ? `Thrown: ${text}, which is not an Error and so has no stack` : text };
		}
		const error = thrown as Error;
		const name = textOf(error, 'name');
		const attached = readProperty(error, evidenceKey) as Evidence | undefined;
		const isAssertion = attached !== undefined || name === 'AssertError' || name === 'AssertionError';
		const headline = headlineOf(error, isAssertion ? undefined : name, attached?.sentence);
		if (this.#seen.has(error)) return { kind: 'error', text: `${firstLine(headline)} (shown above)` };
		this.#seen.add(error);

		const frames = framesOf(error).map((frame) => this.#sources.original(frame));
		const top = frames.find(({ file }) => !isInstalled(file)) ?? frames[0];
		const location = top && { file: top.file, line: top.line, column: top.column };
		const evidence = attached ?? evidenceOf(error, name);
		const drawn = evidence.obvious ? { text: '', cut: false } : drawEvidence(evidence);
		const blocks = [
			[headline, ...(isAssertion ? [] : propertiesOf(error))].join('\n'),
			escapeControls(evidence.notes?.join('\n') ?? ''),
			drawn.text,
			drawn.cut ? escapeControls(saveWholeValues(evidence, location?.file)) : '',
			location ? this.#codeFrame(location) : '',
			printFrames(frames),
			...this.#related(error),
		];
		const { expected, actual } = evidence;
		const hasSides = expected !== undefined && actual !== undefined && expected.length + actual.length <= maxSide;
		return {
			kind: isAssertion ? 'assertion' : 'error',
			text: blocks.filter(Boolean).join('\n\n'),
			...(location && { location }),
			...(hasSides && { expected, actual }),
		};
	}

	#codeFrame(location: Location): string {
		const place = `${location.file}:${location.line}`;
		if (this.#framed.has(place)) return '';
		this.#framed.add(place);
		return this.#sources.codeFrame(location);
	}

	#related(error: Error): string[] {
		const related: [label: string, value: unknown][] = [];
		const errors = readProperty(error, 'errors');
		const list = Array.isArray(errors) ? errors : errors === undefined ? [] : [errors];
		for (const [index, item] of list.slice(0, maxRelated).entries())
			related.push([`Error ${index + 1} of ${list.length}`, item]);
		for (const [key, label] of Object.entries({ error: 'Error', suppressed: 'Suppressed', cause: 'Caused by' })) {
			const value = readProperty(error, key);
			if (value !== undefined) related.push([label, value]);
		}
		const blocks: string[] = [];
		for (const [label, value] of related) {
			if (this.#seen.size > maxRelated) break;
			blocks.push(`${label}: ${this.describe(value, false).text}`);
		}
		const omitted = related.length - blocks.length + Math.max(list.length - maxRelated, 0);
		return omitted ? [...blocks, `⋮ ${plural(omitted, 'more error')}`] : blocks;
	}
}

function textOf(object: object, key: string): string {
	const value = readProperty(object, key);
	return typeof value === 'string' ? value : '';
}

function firstLine(text: string): string {
	return text.split('\n', 1)[0] ?? '';
}

/** A failed assertion goes by no name. */
function headlineOf(error: Error, name: string | undefined, sentence: string | undefined): string {
	const own = sentence ?? readProperty(error, 'message');
	let message = typeof own === 'string' ? own : own === undefined ? '' : preview(own);
	// node:assert colours its diff, and Testing Library the page that it prints.
	message = withoutColors(message);
	const label = name === undefined ? 'Failed' : name && name !== 'Error' ? name : errorClass(error);
	const rest = message.length > maxMessage ? `\n⋮ ${plural(message.length - maxMessage, 'more character')}` : '';
	return escapeControls(`${excerpt(label, 100)}${message && ': '}${message.slice(0, maxMessage).trimEnd()}`) + rest;
}

/** A subclass that sets no name of its own is better known by its class. */
function errorClass(error: Error): string {
	return isError(error) ? className(Object.getPrototypeOf(error)) : 'Error';
}

function propertiesOf(error: Error): string[] {
	const { fields } = anatomyOf(error);
	closeInspector();
	return [...fields]
		.filter(([key]) => typeof key === 'string' && key !== 'stack' && !shownElsewhere.includes(key))
		.slice(0, 12)
		.map(([key, value]) => `  ${excerpt(String(key), 60)}: ${preview(value, 120)}`);
}

function evidenceOf(error: Error, name: string): Evidence {
	// The errors of node:assert and Chai carry both values. A message that Node wrote holds a diff already.
	const isNode = /^(deep)?(strict)?equal$/i.test(textOf(error, 'operator'));
	if (name !== 'AssertionError' || !(isNode || readProperty(error, 'showDiff') === true)) return {};
	const options = { maxDepth: 60, maxSize: 6_000_000, namesakes: new Map() };
	const print = (side: string): string => printLines(shapeOf(readProperty(error, side), options).shape);
	return { expected: print('expected'), actual: print('actual'), obvious: textOf(error, 'message').includes('\n') };
}

function framesOf(error: Error): Frame[] {
	const stack = textOf(error, 'stack');
	const message = textOf(error, 'message');
	const messageStart = message.includes('\n') ? stack.indexOf(message) : -1;
	const frames = userFrames(messageStart < 0 ? stack : stack.slice(messageStart + message.length));

	// The place of a syntax error is in no frame. V8 puts it first, as `file:line`, the source line and carets.
	const [, place = '', line, indent] = /^(.+):(\d+)\r?\n.*\r?\n(?:([ \t]*)\^)?/.exec(stack.slice(0, 100_000)) ?? [];
	const file = textOf(error, 'name') === 'SyntaxError' && pathOf(place);
	return file ? [{ file, line: Number(line), column: (indent?.length ?? 0) + 1 }, ...frames] : frames;
}

function printFrames(frames: Frame[]): string {
	const lines = frames.map(({ name, file, line, column }) => {
		const place = `${pathFromStart(file)}:${line}:${column}`;
		const isNamed = name && !/^(async )?(\w+\.)?<anonymous>$/.test(name);
		return escapeControls(isNamed ? `at ${excerpt(name, 100)} (${place})` : `at ${place}`);
	});
	const distinct = lines.filter((line, index) => line !== lines[index - 1]);
	const omitted = distinct.length - maxFrames;
	return [...distinct.slice(0, maxFrames), ...(omitted > 0 ? [`⋮ ${plural(omitted, 'more frame')}`] : [])].join('\n');
}
