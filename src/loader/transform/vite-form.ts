// An ES module as Vitest runs it: the body of a function that awaits its imports and defines its exports as getters.
// The variables have Vite's names, since those show in messages and in the names of functions, and so in snapshots.
import type { Node } from 'oxc-parser';
import type { Step } from '../types.ts';
import { namesDeclaredBy } from './ast/scope.ts';
import { dottedName, keyOf, type NodeOf, unwrap } from './ast/syntax.ts';
import { hoistedByVitest, importsAsPaths } from './hoist.ts';
import { ModuleRewrite, memberOf } from './module-rewrite.ts';

/** The body reaches its module through `__vite_ssr__`, and returns a promise. */
export function toViteForm(code: string, path: string): Step {
	const rewrite = new ModuleRewrite(code, path, '__vite_ssr_export_default__');
	const { text, requests, outline } = rewrite;
	const imported = new Map<string, string>();
	const getters: [name: string, value: string][] = [];
	for (const [index, { node, specifier, imports, reexports, isStar }] of requests.entries()) {
		const variable = `__vite_ssr_import_${index}__`;
		// Jest's ES modules are refused a name that is not exported.
		const names = imports.map(([, name]) => name).filter((name) => name !== '*');
		const loading = `await __vite_ssr__.import(${JSON.stringify(specifier)}, ${JSON.stringify(names)})`;
		text.update(node.start, node.end, isStar ? `__vite_ssr__.exportAll(${loading})` : `const ${variable} = ${loading}`);
		for (const [local, name] of imports) imported.set(local, memberOf(variable, name));
		for (const [exported, name] of reexports) getters.push([exported, memberOf(variable, name)]);
	}
	for (const [exported, local] of rewrite.exports) getters.push([exported, imported.get(local) ?? local]);
	rewrite.stripExports();
	for (const place of rewrite.references(imported)) rewrite.replace(place, imported.get(place.node.name) as string);
	rewriteDynamicImports(rewrite);
	const globs = rewriteMeta(rewrite);

	const hoisted = hoistedByVitest(rewrite);
	const [own, others] = [true, false].map((isOwn) =>
		requests.filter(({ specifier }) => /^(vitest|vite-plus\/test)$/.test(specifier) === isOwn).map(({ node }) => node),
	) as [Node[], Node[]];
	const lacksVi = hoisted.length > 0 && !['vi', 'vitest'].some((name) => namesDeclaredBy(outline.program).has(name));
	rewrite.moveToTop([...own, ...hoisted, ...others, ...globs]);
	// In a cycle, an export that is read too early is undefined.
	const definitions = getters.map(
		([name, value]) => `__vite_ssr__.export(${JSON.stringify(name)}, () => { try { return ${value}; } catch {} });`,
	);
	const preface = lacksVi ? "const { vi, vitest } = await __vite_ssr__.import('vitest');" : '';
	return rewrite.finish(`'use strict'; return (async () => {${definitions.join('')}${preface}`, '})();');
}

function rewriteDynamicImports(rewrite: ModuleRewrite): void {
	const { text, outline } = rewrite;
	const paths = importsAsPaths(rewrite).map(({ node }) => node);
	for (const { node } of outline.all('ImportExpression')) {
		const whole = paths.find(({ start, end }) => start <= node.start && end >= node.end);
		if (whole) text.remove(whole.start, node.source.start).remove(node.source.end, whole.end);
		else text.update(node.start, node.start + 'import'.length, '__vite_ssr__.importDynamically');
	}
}

/** Returns the eager calls of `import.meta.glob`, which must be awaited at the top. */
function rewriteMeta({ text, outline }: ModuleRewrite): Node[] {
	const eager: Node[] = [];
	for (const { node, parent } of outline.all('MetaProperty')) {
		if (node.meta.name !== 'import') continue;
		const call = parent?.parent?.node;
		const name = parent && keyOf(parent.node) === 'url' && assetNameIn(call);
		if (name) {
			const isComputed = name.type === 'TemplateLiteral' && name.expressions.length > 0;
			text.appendLeft(name.start, '...__vite_ssr__.locate(').update(name.end, parent.node.end, `, ${isComputed})`);
			continue;
		}
		text.update(node.start, node.end, '__vite_ssr__.meta');
		if (call?.type !== 'CallExpression' || keyOf(call.callee) !== 'glob' || !isEager(call)) continue;
		const variable = `__vite_glob_${eager.push(call)}__`;
		text.appendLeft(call.start, variable).prependRight(call.start, `const ${variable} = await `);
	}
	return eager;
}

/** Returns the text in `new URL('./cup.png', import.meta.url)`, by which Vite knows an asset. */
function assetNameIn(call: Node | undefined): Node | undefined {
	if (call?.type !== 'NewExpression' || dottedName(call.callee) !== 'URL') return undefined;
	const [name] = call.arguments;
	return name?.type === 'Literal' || name?.type === 'TemplateLiteral' ? name : undefined;
}

function isEager({ arguments: [, options] }: NodeOf<'CallExpression'>): boolean {
	const object = options && unwrap(options);
	if (object?.type !== 'ObjectExpression') return false;
	return object.properties.some(
		(item) => item.type === 'Property' && keyOf(item) === 'eager' && Reflect.get(item.value, 'value') === true,
	);
}
