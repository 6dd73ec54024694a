// A script that calls its main() without `await` ends quietly if that waits for ever, and leaves its assertions unmade.
import { inspect } from 'node:util';
import type { Expression, Span } from 'oxc-parser';
import { callSites } from '../../base/call-sites.ts';
import { load } from '../../base/lazy.ts';
import { forEachFile } from '../../base/per-file.ts';
import { onFileEnd } from '../../context/scope.ts';
import { settings, testSource } from '../../context/settings.ts';
import { pathOf, userFrames } from '../../format/failure/stack.ts';
import { script } from '../run/attempt.ts';

/** Reading a stack is slow, and the calls of the top level come early. */
const mostPromises = 5000;

/** The promises of the test file's own async functions and `then` calls, each with its stack. */
let watched: [Promise<unknown>, Error][];
forEachFile(() => {
	watched = [];
});

/** A hook on promises slows them for good, so only a script that may have such a call gets one. */
export function watchCalls(): void {
	const source = settings.dialect ? '' : testSource();
	const hasBareCall = /^\s*(void |;)?(\(\s*async\b|(?!Assert\.|console\.)[\w$.]+\()|\) [\w$]+\(\)/m.test(source);
	if (!hasBareCall || !/\basync\b|\.then\(/.test(source) || /^\s*(test|describe)[.(]/m.test(source)) return;
	let count = 0;
	const onInit = (promise: Promise<unknown>, parent?: Promise<unknown>): void => {
		if (++count > mostPromises) stop();
		const [first, second] = callSites(2, onInit);
		const maker = parent ? first?.getFunctionName() === 'then' && second : first;
		if (maker && pathOf(maker.getFileName() ?? '') === settings.file) watched.push([promise, new Error()]);
	};
	const stop = load<typeof import('node:v8')>('node:v8').promiseHooks.onInit(onInit) as () => void;
	onFileEnd(stop);
}

/** Is called when the event loop has run empty. */
export function refuseStalledCall(): void {
	const isPending = (promise: object): boolean => inspect(promise, { depth: 0 }).includes('<pending>');
	const [, site] = watched.find(([promise, stack]) => isPending(promise) && isLeftToRun(stack)) ?? [];
	if (!site) return;
	script.failWith(
		'This call was not awaited and never finished: it waits for a promise that nothing is left to settle.',
		site,
	);
}

/** Tells whether the top level made the call as a statement of its own. A loop in the background need not end. */
function isLeftToRun(site: Error): boolean {
	const source = testSource();
	const { parseSync, Visitor } = load<typeof import('oxc-parser')>('oxc-parser');
	const { program } = parseSync(settings.file, source);
	const offsets = userFrames(String(site.stack))
		.filter(({ file }) => file === settings.file)
		.map(({ line, column }) => source.split('\n', line - 1).reduce((sum, text) => sum + text.length + 1, column - 1));
	const call = offsets.at(-1) ?? -1;
	const holds = ({ start, end }: Span, offset = call): boolean => start <= offset && offset < end;
	const makes = (node: Expression): boolean => {
		if (node.type === 'UnaryExpression') return makes(node.argument);
		if (node.type === 'MemberExpression') return !holds(node.object) || makes(node.object);
		if (node.type !== 'CallExpression' || node.arguments.some((argument) => holds(argument))) return false;
		return node.callee.type !== 'MemberExpression' || makes(node.callee);
	};
	let isBare = false;
	let depth = 0;
	const [enter, leave] = [(): void => void depth++, (): void => void depth--];
	new Visitor({
		ExpressionStatement(node): void {
			isBare ||= !depth && holds(node) && makes(node.expression);
		},
		FunctionDeclaration: enter,
		'FunctionDeclaration:exit': leave,
		FunctionExpression: enter,
		'FunctionExpression:exit': leave,
		ArrowFunctionExpression: enter,
		'ArrowFunctionExpression:exit': leave,
	}).visit(program);
	const around = program.body.filter((node) => offsets.some((offset) => holds(node, offset)));
	const asserts = around.some(({ start, end }) => /assert|expect/i.test(source.slice(start, end)));
	const last = program.body.findLast(({ type }) => type !== 'FunctionDeclaration');
	return isBare && offsets.length <= 2 && (asserts || (last !== undefined && holds(last)));
}
