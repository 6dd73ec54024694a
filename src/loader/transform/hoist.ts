// Finds the calls that Vitest and Jest run before a file's imports, so that they can replace what it imports.
import type { Node } from 'oxc-parser';
import { scopeOf } from './ast/scope.ts';
import { dottedName, isFunction, keyOf, type NodeOf, type Place, withParentheses } from './ast/syntax.ts';
import { isVariable, type ModuleRewrite } from './module-rewrite.ts';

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
 * after the import of `jest`. Throws where Babel has more to say, so that Babel is asked.
 */
export function hoistForJest({ outline, requests, text }: ModuleRewrite, compiler: 'tsc' | 'babel'): Node[] {
	const globals = requests.filter(({ specifier }) => specifier === '@jest/globals');
	const imported = globals
		.flatMap(({ imports }) => imports)
		.flatMap(([local, name]) => ({ jest: local, '*': `${local}.jest` })[name] ?? []);
	const checkForBabel = ({ callee, arguments: [name, factory] }: NodeOf<'CallExpression'>): void => {
		const isInside = (node?: Node): boolean =>
			!!node && !!factory && factory.start <= node.start && node.end <= factory.end;
		const isForeign = (place: Place<NodeOf<'Identifier'>>): boolean => {
			if (!isInside(place.node) || !isVariable(place) || /^mock/i.test(place.node.name)) return false;
			const scope = scopeOf(place.node.name, place);
			return scope ? !isInside(scope) && !imported.includes(place.node.name) : !usualGlobals.test(place.node.name);
		};
		const isPlain = factory
			? isFunction(factory) && !outline.all('Identifier').some(isForeign)
			: name?.type === 'Literal';
		if (!isPlain && !keyOf(callee)?.endsWith('Automock')) throw new Error('Only Babel can judge this call of jest.');
	};
	const isHoisted = (node: Node, place: Place): boolean => {
		if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return false;
		if (!/^(mock|unmock|deepUnmock|enableAutomock|disableAutomock)$/.test(keyOf(node.callee) ?? '')) return false;
		const name = dottedName(node.callee.object);
		const isJest =
			imported.includes(name) || (name === 'jest' ? !scopeOf(name, place) : isHoisted(node.callee.object, place));
		if (isJest && compiler === 'babel') checkForBabel(node);
		return isJest;
	};
	const calls: Node[] = [];
	const found = outline.all('ExpressionStatement').filter((place) => isHoisted(place.node.expression, place));
	for (const { node, parent } of found) {
		if (parent?.node.type === 'Program') calls.push(node);
		const block = parent?.node.type === 'BlockStatement' ? parent.node : undefined;
		// ts-jest leaves the order of a block that declares no variable by name.
		if (block && block.start + 1 < node.start && (compiler === 'babel' || block.body.some(declaresByName)))
			text.appendLeft(node.end, ';').move(node.start, node.end, block.start + 1);
	}
	return calls.length ? [...globals.map(({ node }) => node), ...calls] : [];
}

/** Babel surely lets a mock's factory use these. */
const usualGlobals =
	/^(jest|expect|require|undefined|console|process|global(This)?|Object|Array|Promise|Error|JSON|Math|Date|Map|Set|Symbol|String|Number)$/;

function declaresByName(node: Node): boolean {
	return node.type === 'VariableDeclaration' && node.declarations.some(({ id }) => id.type === 'Identifier');
}
