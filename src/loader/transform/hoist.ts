// Finds the calls that Vitest and Jest run before a file's imports, so that they can replace what it imports.
import type { Node } from 'oxc-parser';
import { scopeOf } from './ast/scope.ts';
import { dottedName, keyOf, type NodeOf, type Place, unwrap, withParentheses } from './ast/syntax.ts';
import type { ModuleRewrite } from './module-rewrite.ts';

/** Returns the calls of `vi.mock`, `vi.unmock` and `vi.hoisted`, each with its declaration if it has one. */
export function hoistedByVitest({ code, outline }: ModuleRewrite): Node[] {
	if (!/\b(vi|vitest)\s*\.\s*(mock|unmock|hoisted)\b/.test(code)) return [];
	const found = outline
		.all('CallExpression')
		.filter(({ node }) => /^(vi|vitest)\.(mock|unmock|hoisted)$/.test(dottedName(node.callee)))
		.flatMap((place) => statementOf(place) ?? [])
		.sort((one, other) => one.start - other.start);
	return [...new Set(found)].filter(
		(node) => !found.some((outer) => outer.start < node.start && outer.end >= node.end),
	);
}

/** Returns each `import()` that only tells `vi.mock` or one of its kin the path and the type of a module. */
export function importsAsPaths({ outline }: ModuleRewrite): Place[] {
	return outline
		.all('ImportExpression')
		.map(withAwait)
		.filter(({ node, parent }) => {
			const call = parent?.node;
			if (call?.type !== 'CallExpression' || call.arguments[0] !== node) return false;
			return /^(vi|vitest)\.(mock|unmock|doMock|doUnmock)$/.test(dottedName(call.callee));
		});
}

function withAwait(place: Place): Place {
	const outer = withParentheses(place);
	return outer.parent?.node.type === 'AwaitExpression' ? withParentheses(outer.parent) : outer;
}

function statementOf(call: Place): Node | undefined {
	const { parent } = withAwait(call);
	if (parent?.node.type === 'ExpressionStatement') return parent.node;
	if (parent?.node.type !== 'VariableDeclarator') return undefined;
	const declaration = parent.parent as Place;
	if (declaration.parent?.node.type === 'ExportNamedDeclaration') {
		throw new SyntaxError('A hoisted variable cannot be exported. Declare it first, and export it by its name.');
	}
	return declaration.node;
}

/**
 * Moves the calls of `jest.mock` and its kin to the top of their block. Those of the top level are returned instead,
 * after what they need: the import of `jest` and, with Babel, the constants that a factory uses.
 */
export function hoistForJest({ outline, requests, text }: ModuleRewrite, withConstants: boolean): Node[] {
	const globals = requests.filter(({ specifier }) => specifier === '@jest/globals');
	const imported = globals
		.flatMap(({ imports }) => imports)
		.flatMap(([local, name]) => ({ jest: local, '*': `${local}.jest` })[name] ?? []);
	const isHoisted = (node: Node, place: Place): boolean => {
		if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return false;
		if (!/^(mock|unmock|deepUnmock|enableAutomock|disableAutomock)$/.test(keyOf(node.callee) ?? '')) return false;
		const name = dottedName(node.callee.object);
		if (imported.includes(name)) return true;
		return name === 'jest' ? !scopeOf(name, place) : isHoisted(node.callee.object, place);
	};
	const calls: Node[] = [];
	const found = outline.all('ExpressionStatement').filter((place) => isHoisted(place.node.expression, place));
	for (const { node, parent } of found) {
		if (parent?.node.type === 'Program') calls.push(node);
		const block = parent?.node.type === 'BlockStatement' ? parent.node : undefined;
		if (block && block.start + 1 < node.start)
			text.appendLeft(node.end, ';').move(node.start, node.end, block.start + 1);
	}
	if (!calls.length) return [];
	const used = new Set(
		outline
			.all('Identifier')
			.filter(({ node }) => withConstants && calls.some(({ start, end }) => start <= node.start && node.end <= end))
			.map(({ node }) => node.name),
	);
	// Babel leaves a name that starts with `mock` in its place, for the author to use late enough.
	const isNeeded = ({ id }: NodeOf<'VariableDeclarator'>): boolean =>
		id.type === 'Identifier' && used.has(id.name) && !/^mock/i.test(id.name);
	const constants = outline.program.body.filter(
		(node) =>
			node.type === 'VariableDeclaration' &&
			node.declarations.some(isNeeded) &&
			node.declarations.every(({ init }) => init && isPure(init)),
	);
	return [...globals.map(({ node }) => node), ...constants, ...calls];
}

function isPure(wrapped: Node): boolean {
	const node = unwrap(wrapped);
	switch (node.type) {
		case 'ArrayExpression':
			return node.elements.every((item) => !item || isPure(item));
		case 'ObjectExpression':
			return node.properties.every((item) => item.type === 'Property' && !item.computed && isPure(item.value));
		case 'TemplateLiteral':
			return node.expressions.every(isPure);
		case 'UnaryExpression':
			return isPure(node.argument);
		case 'BinaryExpression':
			return isPure(node.left) && isPure(node.right);
		default:
			return /^Literal$|FunctionExpression$/.test(node.type);
	}
}
