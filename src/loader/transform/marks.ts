// V8 counts blocks, so what follows a call that throws would seem to have run. These marks make it count again before each
// statement and value. They need no variable, so a function still works when its text is run elsewhere.
import type { Node } from 'oxc-parser';
import type { Step } from '../types.ts';
import { isFunction, Outline, unwrap } from './ast/syntax.ts';
import { Rewrite } from './lift/rewrite.ts';
import { tool } from './tools.ts';

const mark = ';{}';
const runsNothing = /^(TS(?!ExportAssignment)|(Import|Function|Class|ExportAll|ExportNamed)Declaration|Empty)/;
const comma = /(?:\s|\/\*.*?\*\/|\/\/[^\n]*)*,/sy;

export function addMarks(code: string, path: string): Step | undefined {
	// The steps would disagree on where a line ends.
	if (/\r(?!\n)|[\u2028\u2029]/.test(code)) return undefined;
	const parse = (sourceType: 'module' | 'commonjs'): ReturnType<typeof import('oxc-parser').parseSync> =>
		tool('oxc-parser').parseSync(path, code, { lang: path.endsWith('.js') ? 'jsx' : undefined, sourceType });
	const asModule = parse('module');
	const { program, errors } = asModule.errors.length ? parse('commonjs') : asModule;
	if (errors.length) return undefined;

	const outline = new Outline(program);
	const rewrite = new Rewrite(code);
	for (const { node } of outline.all('Program', 'BlockStatement', 'StaticBlock', 'SwitchCase', 'TSModuleBlock')) {
		for (const statement of node.type === 'SwitchCase' ? node.consequent : node.body) markStatement(rewrite, statement);
	}
	for (const { node } of outline.all('AssignmentPattern', 'PropertyDefinition')) {
		const value = node.type === 'AssignmentPattern' ? node.right : node.value;
		// A function or class takes its name from where it stands.
		if (!value || isFunction(unwrap(value)) || unwrap(value).type === 'ClassExpression') continue;
		rewrite.insert(value.start, '1&&(');
		rewrite.insert(value.end, ')');
	}
	return rewrite.changed ? rewrite.finish('') : undefined;
}

function markStatement(rewrite: Rewrite, statement: Node): void {
	const node: Node = ('declaration' in statement && statement.declaration) || statement;
	if (runsNothing.test(node.type) || Reflect.get(node, 'directive') || Reflect.get(node, 'declare')) return;
	rewrite.insert(statement.start, mark);
	if (node.type !== 'VariableDeclaration') return;
	for (const { end } of node.declarations.slice(0, -1)) {
		comma.lastIndex = end;
		if (!comma.test(rewrite.code)) continue;
		const keywords = `${node === statement ? '' : 'export '}${node.kind}`;
		rewrite.replace(comma.lastIndex - 1, comma.lastIndex, `${mark}${keywords} `);
	}
}
