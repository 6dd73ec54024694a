// Finds a file's statements, branches and functions in its source, and not in the code that ran. They are thus the
// same however the file was compiled, or if it never was, and nothing that a compiler adds is among them.
import type { Profiler } from 'node:inspector';
import { pathToFileURL } from 'node:url';
import type { FileCoverageData } from 'istanbul-lib-coverage';
import type { Node, Program } from 'oxc-parser';
import { load } from '../../base/lazy.ts';
import type { Functions } from '../../protocol/coverage.ts';
import { addCounts, type Stretch } from './counts.ts';
import type { Repeats, Text } from './tally.ts';

/** Returns nothing for a file without code. Throws if it cannot be parsed. `withDefaults` makes branches of default values. */
export async function measure(
	path: string,
	source: string,
	texts: [Text, Repeats][],
	withDefaults = true,
): Promise<FileCoverageData | undefined> {
	const ast = parse(path, source);
	const { stretches, ambient, functions } = survey(ast);
	const counts = new Float64Array(source.length);
	for (const [text, repeats] of texts) addCounts(counts, text, repeats, stretches);
	// The converter looks a function up by its head, which may map to an `export` or to a parameter's field.
	for (const { start, body } of functions) counts[start] = counts[body?.start ?? start] ?? 0;

	const { convert } = load<typeof import('ast-v8-to-istanbul')>('ast-v8-to-istanbul');
	const converted = await convert<Node, Program>({
		ast,
		// The converter knows no lone CR as a line end, and would follow a source map to other files.
		code: source.replace(/\r(?!\n)/g, '\n').replaceAll('sourceMappingURL=', 'sourceMappingURL '),
		coverage: { url: pathToFileURL('source').href, functions: toFunctions(counts) },
		ignoreNode: (node) =>
			(node.type === 'AssignmentPattern' && !withDefaults) ||
			(node.type === 'MethodDefinition' && !node.value.body) ||
			ambient.some(({ start, end }) => start <= node.start && node.end <= end),
	});
	const data = Object.values(converted)[0] as FileCoverageData | undefined;
	if (!data || !Object.keys({ ...data.s, ...data.f }).length) return undefined;
	// An absent `else` is counted by subtraction, from counts that are not exact after a throw.
	for (const [key, taken] of Object.entries(data.b)) data.b[key] = taken.map((count) => Math.max(0, count));
	return { ...data, path };
}

/** Returns the counts as V8 would have given them, had the text's source run as it is. */
export function functionsOf(text: Text, repeats: Repeats): Functions {
	const counts = new Float64Array(text.source?.length ?? 0);
	addCounts(counts, text, repeats, survey(parse(text.path, text.source ?? '')).stretches);
	return toFunctions(counts);
}

function parse(path: string, source: string): Program {
	const { parseSync } = load<typeof import('oxc-parser')>('oxc-parser');
	const lang = path.endsWith('.js') ? 'jsx' : undefined;
	const { program, errors } = parseSync(path, source, { lang, sourceType: 'module' });
	const [error] = errors;
	if (!error) return program;
	const script = parseSync(path, source, { lang, sourceType: 'commonjs' });
	if (!script.errors.length) return script.program;
	throw new SyntaxError(`line ${source.slice(0, error.labels[0]?.start).split('\n').length}: ${error.message}`);
}

interface Survey {
	/** What class initializers run, and the functions within that; outer stretches come first. */
	stretches: Stretch[];
	/** What is declared with `declare`. */
	ambient: Node[];
	/** Methods and declared functions. */
	functions: { start: number; body: Node | null }[];
}

function survey(program: Program): Survey {
	const { Visitor } = load<typeof import('oxc-parser')>('oxc-parser');
	const stretches: Stretch[] = [];
	const ambient: Node[] = [];
	const functions: Survey['functions'] = [];
	const onFunction = ({ start, end }: Node): number => stretches.push([start, end, undefined]);
	const onDeclaration = (node: Node & { declare?: boolean }): unknown => node.declare && ambient.push(node);
	new Visitor({
		PropertyDefinition: (node) => stretches.push([node.start, node.end, node.static ? 'static' : 'instance']),
		StaticBlock: ({ start, end }) => stretches.push([start, end, 'static']),
		MethodDefinition: ({ value }) => functions.push(value),
		FunctionDeclaration(node): void {
			onFunction(node);
			functions.push(node);
		},
		FunctionExpression: onFunction,
		ArrowFunctionExpression: onFunction,
		ClassDeclaration: onDeclaration,
		VariableDeclaration: onDeclaration,
		TSModuleDeclaration: onDeclaration,
	}).visit(program);
	return { stretches: stretches.some(([, , owner]) => owner) ? stretches : [], ambient, functions };
}

function toFunctions(counts: Float64Array): Functions {
	const ranges: Profiler.CoverageRange[] = [];
	counts.forEach((count, offset) => {
		const last = ranges.at(-1);
		if (last?.count === count) last.endOffset++;
		else ranges.push({ startOffset: offset, endOffset: offset + 1, count });
	});
	return [{ functionName: '', isBlockCoverage: true, ranges }];
}
