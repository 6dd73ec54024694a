// What a module asks to load, as its syntax shows.
import type { Node } from 'oxc-parser';
import { load } from '../../../base/lazy.ts';
import { projectOf } from '../../../loader/resolve/tsconfig.ts';
import { keyOf, type NodeOf, Outline, type Place, unwrap } from '../../../loader/transform/ast/syntax.ts';
import { isScript } from '../discovery.ts';

/** `specifiers` holds nothing in the place of one that is computed. */
export interface Requests {
	specifiers: (string | undefined)[];
	/** The specifiers of types alone. */
	types: string[];
	/** Other strings that may be the path of a module or a directory, as for a worker, a loader or a search. */
	mentions: string[];
}

/** Throws if the source cannot be parsed. */
export function findRequests(path: string, source: string): Requests {
	const { program, errors } = load<typeof import('oxc-parser')>('oxc-parser').parseSync(path, source);
	if (errors[0]) throw new SyntaxError(errors[0].message);
	const outline = new Outline(program);
	const declarations = outline.all('ImportDeclaration', 'ExportNamedDeclaration', 'ExportAllDeclaration');
	const specifiers = [
		...declarations.flatMap(({ node }) => (node.source && !isTypeOnly(node) ? node.source.value : [])),
		...outline.all('ImportExpression').map(({ node }) => constantOf(node.source)),
		...outline.all('TSExternalModuleReference').map(({ node }) => node.expression.value),
		...outline.all('Identifier').flatMap(requiredAt),
		...outline.all('CallExpression').flatMap(({ node }) => loadedByRunner(node)),
	];
	if (outline.all('JSXElement', 'JSXFragment').length) {
		const from = /@jsxImportSource\s+([^\s*]+)/.exec(source)?.[1] ?? projectOf(path).options.jsxImportSource;
		if (from) specifiers.push(`${from}/jsx-runtime`);
	}
	const types = declarations.flatMap(({ node }) => (node.source && isTypeOnly(node) ? node.source.value : []));
	const strings = outline
		.all('Literal', 'TemplateLiteral')
		.filter(({ parent }) => !/^(TS)?(Import|Export(All|Named))/.test(parent?.node.type ?? ''))
		.map(({ node }) => constantOf(node) ?? '')
		.filter((text) => isScript(text) || /^\.\.?[\\/].*\w/.test(text));
	const built = outline.all('CallExpression').flatMap(({ node }) => pathIn(node));
	return { specifiers, types, mentions: [...strings, ...built] };
}

/** Returns the known start of the path that a call such as `join(__dirname, '..', 'src', name)` builds or reads. */
function pathIn({ callee, arguments: given }: NodeOf<'CallExpression'>): string[] {
	const name = callee.type === 'Identifier' ? callee.name : keyOf(callee);
	if (!/^(join|resolve)$|^(read|open)(dir|File)|glob/i.test(name ?? '')) return [];
	const parts = given.map((each) =>
		each.type === 'TemplateLiteral' ? each.quasis.map(({ value }) => value.cooked).join('*') : constantOf(each),
	);
	const known = /^(join|resolve)$/.test(name ?? '') ? parts.map((part) => part ?? '*') : [parts[0] ?? ''];
	const start = known
		.join('/')
		.replace(/^[*/]+/, '')
		.replace(/[^/]*[*{?].*/s, '');
	return /\w/.test(start) ? [start] : [];
}

/** Other runners have ways of their own to load a module, and `import.meta.glob` may load anything. */
function loadedByRunner({ callee, arguments: [first] }: NodeOf<'CallExpression'>): (string | undefined)[] {
	if (callee.type !== 'MemberExpression') return [];
	if (callee.object.type === 'MetaProperty') return keyOf(callee) === 'glob' ? [undefined] : [];
	const isRunner = callee.object.type === 'Identifier' && /^(vi|vitest|jest)$/.test(callee.object.name);
	const loads = /^((import|require)(Actual|Mock)|(create|gen)MockFromModule)$/.test(keyOf(callee) ?? '');
	return isRunner && loads ? [first && constantOf(first)] : [];
}

function isTypeOnly(node: object): boolean {
	return Reflect.get(node, 'importKind') === 'type' || Reflect.get(node, 'exportKind') === 'type';
}

/** A `require` that is passed around, or goes by another name, can load anything. */
function requiredAt(place: Place): (string | undefined)[] {
	const { name } = place.node as { name?: string };
	if (name !== 'require' && name !== 'createRequire') return [];
	const isProperty = place.parent?.node.type === 'MemberExpression' && place.parent.node.property === place.node;
	const { node, parent } = (isProperty && place.parent) || place;
	const around = parent?.node;
	const isCalled = around?.type === 'CallExpression' && around.callee === node;
	if (name === 'createRequire') {
		const isRenamed = around?.type === 'ImportSpecifier' && around.local.name !== name;
		return isRenamed || (isCalled && !declaresRequire(parent?.parent?.node)) ? [undefined] : [];
	}
	if (isCalled) return [around.arguments[0] && constantOf(around.arguments[0])];
	const isKey = around?.type === 'Property' && around.value !== node;
	const isHarmless = around?.type === 'MemberExpression' || around?.type === 'UnaryExpression';
	return isKey || isHarmless || declaresRequire(around) ? [] : [undefined];
}

function declaresRequire(node: Node | undefined): boolean {
	return node?.type === 'VariableDeclarator' && node.id.type === 'Identifier' && node.id.name === 'require';
}

function constantOf(expression: Node): string | undefined {
	const node = unwrap(expression);
	if (node.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined;
	return (node.type === 'TemplateLiteral' && !node.expressions.length && node.quasis[0]?.value.cooked) || undefined;
}
