// An ES module as CommonJS. The compilers differ in ways that tests can see, above all through spies:
//   tsc    leaves each `require` in its place, and keeps an exported variable in `exports`
//   babel  moves the requires to the top, and copies each exported variable to `exports`
import type { Node } from 'oxc-parser';
import type { CommonjsStyle, Step } from '../types.ts';
import { boundNames, namesDeclaredBy } from './ast/scope.ts';
import { closest, isAssigned, isFunction, keyOf, type NodeOf, type Place } from './ast/syntax.ts';
import { type Helper, helperSource } from './commonjs-helpers.ts';
import { hoistForJest } from './hoist.ts';
import { type ModuleRequest, type ModuleRewrite, memberOf, nameOf } from './module-rewrite.ts';

const wrapperNames = ['exports', 'require', 'module', '__filename', '__dirname'];
const { stringify } = JSON;

export function toCommonjsForm(rewrite: ModuleRewrite, style: CommonjsStyle): Step {
	return new Conversion(rewrite, style).finish();
}

class Conversion {
	readonly #rewrite: ModuleRewrite;
	readonly #style: CommonjsStyle;
	readonly #taken: Set<string>;
	/** What stands in the place of a variable of the top level. */
	readonly #imported = new Map<string, string>();
	readonly #renamed = new Map<string, string>();
	readonly #moved = new Map<string, string>();
	/** The names under which each variable is copied to `exports`. */
	readonly #copied = new Map<string, string[]>();
	readonly #helpers = new Map<Helper, string>();
	readonly #preface: string[] = [];
	/** `exports`, under a name that no inner scope hides. */
	#exports = 'exports';

	constructor(rewrite: ModuleRewrite, style: CommonjsStyle) {
		this.#rewrite = rewrite;
		this.#style = style;
		this.#taken = new Set(rewrite.outline.all('Identifier').map(({ node }) => node.name));
	}

	finish(): Step {
		const rewrite = this.#rewrite;
		const { compiler, hoist, isStrict } = this.#style;
		if (isStrict || rewrite.hasModuleSyntax) this.#preface.push('"use strict";');
		if (rewrite.hasModuleSyntax) this.#convert();
		this.#rewriteDynamicImports();
		const first = hoist ? hoistForJest(rewrite, compiler) : [];
		const requests = compiler === 'tsc' ? [] : rewrite.requests.map(({ node }) => node);
		const directives = rewrite.outline.program.body.filter((node) => 'directive' in node && node.directive);
		if (first.length || requests.length) rewrite.moveToTop([...new Set([...directives, ...first, ...requests])]);
		let helpers = '';
		for (const [helper] of this.#helpers) {
			helpers += `${helperSource(helper, (other) => this.#helper(other), compiler !== 'tsc')}\n`;
		}
		return rewrite.finish(this.#preface.join(' '), `;${this.#copies(this.#nestedVariables())}\n${helpers}`);
	}

	#convert(): void {
		const rewrite = this.#rewrite;
		const { requests, outline } = rewrite;
		const declared = namesDeclaredBy(outline.program);
		for (const name of wrapperNames) if (declared.has(name)) this.#renamed.set(name, this.#fresh(name));
		if (this.#taken.has('exports')) {
			this.#exports = this.#fresh('exports');
			this.#preface.push(`const ${this.#exports} = exports;`);
		}
		if (this.#style.compiler !== 'babel' || outline.program.body.some(({ type }) => type.startsWith('Export'))) {
			this.#preface.push(this.#define('__esModule', '{ value: true }'));
		}
		// These keep an `export *` from taking a name of the module's own.
		this.#preface.push(...this.#namesInOrder().map((name) => `${memberOf('exports', name)} = void 0;`));
		rewrite.stripExports();
		for (const request of requests) this.#require(request);
		this.#export();
		this.#rewriteReferences();
		this.#rewriteMeta();
	}

	/** The order shows in `Object.keys`. tsc adds functions and the default export only as it assigns them. */
	#namesInOrder(): string[] {
		const { requests, exports, outline } = this.#rewrite;
		if (this.#style.compiler !== 'tsc') {
			return [...exports, ...requests.flatMap(({ reexports }) => reexports)].map(([name]) => name).sort();
		}
		return outline.program.body.flatMap((node) => {
			if (node.type === 'ExportAllDeclaration') return node.exported ? nameOf(node.exported) : [];
			if (node.type !== 'ExportNamedDeclaration' || node.declaration?.type === 'FunctionDeclaration') return [];
			return [...boundNames(node), ...node.specifiers.map(({ exported }) => nameOf(exported))];
		});
	}

	#require({ node, specifier, imports, reexports, isStar }: ModuleRequest): void {
		const { text, exports } = this.#rewrite;
		const call = `require(${stringify(specifier)})`;
		const used = [...imports, ...reexports].map(([, name]) => name);
		if (!used.length) {
			text.update(node.start, node.end, isStar ? `${this.#helper('exportStar')}(${call}, exports);` : `${call};`);
			return;
		}
		const namespace = imports.find(([, name]) => name === '*')?.[0];
		const base = (/([^/]*)\/*$/.exec(specifier)?.[1] ?? '').replace(/\W/g, '_').replace(/^(?=\d)/, '_');
		const variable = this.#fresh(base);
		const helper = this.#interopFor(used, namespace);
		const statements = [`const ${variable} = ${helper ? `${this.#helper(helper)}(${call})` : call};`];
		for (const [local, name] of imports) this.#imported.set(local, memberOf(variable, name));
		const passedOn = exports.flatMap(([exported, local]) =>
			imports.filter(([name]) => name === local).map(([, name]): [string, string] => [exported, name]),
		);
		for (const [exported, name] of [...reexports, ...passedOn]) {
			const getter = this.#getter(exported, memberOf(variable, name));
			if (this.#style.compiler === 'tsc') statements.push(getter);
			else this.#preface.push(getter);
		}
		text.update(node.start, node.end, statements.join(' '));
	}

	#interopFor(used: string[], namespace: string | undefined): Helper | undefined {
		const { interop } = this.#style;
		if (interop === false) return undefined;
		if (used.every((name) => name === 'default')) return 'importDefault';
		if (used.includes('default')) return 'importStar';
		if (!used.includes('*')) return undefined;
		if (interop || namespace === undefined) return 'importStar';
		// Where nothing sets the option, it is off up to TypeScript 5 and on from 6. This serves code for either.
		const readsDefault = ({ parent }: Place): boolean => {
			const user = parent?.node;
			return user?.type === 'VariableDeclarator' || (user !== undefined && keyOf(user) === 'default');
		};
		return this.#rewrite.references(new Set([namespace])).some(readsDefault) ? 'importStar' : undefined;
	}

	#export(): void {
		const { exports, outline, text } = this.#rewrite;
		for (const [exported, local] of exports) {
			if (!this.#imported.has(local)) this.#copied.set(local, [...(this.#copied.get(local) ?? []), exported]);
		}
		for (const statement of outline.program.body) {
			const isExported = statement.type === 'ExportNamedDeclaration' || statement.type === 'ExportDefaultDeclaration';
			const node = (isExported && statement.declaration) || statement;
			if (statement.type === 'ExportDefaultDeclaration' && !boundNames(statement).length) {
				this.#exportUnnamed(statement);
			} else if (node.type === 'FunctionDeclaration') {
				this.#preface.push(this.#copies(boundNames(node)));
			} else if (node.type === 'ClassDeclaration') {
				text.appendLeft(node.end, this.#copies(boundNames(node)));
			} else if (node.type === 'VariableDeclaration') {
				this.#exportVariables(node, isExported && this.#style.compiler === 'tsc');
			}
		}
	}

	/** A `var` in a block belongs to the module too, as does all that follows a `using`, once that is lowered. */
	#nestedVariables(): string[] {
		const isNested = (place: Place<NodeOf<'VariableDeclaration'>>): boolean =>
			place.node.kind === 'var' &&
			!/^(Program|Export)/.test(place.parent?.node.type ?? '') &&
			!closest(place, isFunction);
		return this.#rewrite.outline
			.all('VariableDeclaration')
			.filter(isNested)
			.flatMap(({ node }) => boundNames(node));
	}

	#exportUnnamed({ start, end, declaration }: NodeOf<'ExportDefaultDeclaration'>): void {
		const { code, text, defaultName } = this.#rewrite;
		if (declaration.type === 'FunctionDeclaration') {
			// It is still a declaration, which a cycle may call before the module has run.
			const opening = code.indexOf('(', declaration.start);
			text.update(start, declaration.start, ';').appendLeft(opening, ` ${defaultName}`);
			this.#preface.push(this.#copies([defaultName]));
		} else if (this.#style.compiler === 'tsc' && declaration.type !== 'ClassDeclaration') {
			text.update(start, declaration.start, 'exports.default = ');
		} else {
			text.appendLeft(end, this.#copies([defaultName]));
		}
	}

	#exportVariables({ kind, declarations, end }: NodeOf<'VariableDeclaration'>, livesInExports: boolean): void {
		const { text } = this.#rewrite;
		for (const [index, declarator] of declarations.entries()) {
			const names = boundNames(declarator);
			if (livesInExports) for (const name of names) this.#moved.set(name, memberOf(this.#exports, name));
			const copies = declarator.init ? this.#copies(names) : '';
			const next = declarations[index + 1];
			if (copies && next) text.update(declarator.end, next.start, `;${copies} ${kind} `);
			else if (copies) text.appendLeft(end, `;${copies}`);
		}
	}

	#rewriteReferences(): void {
		const rewrite = this.#rewrite;
		const maps = [this.#imported, this.#renamed, this.#moved, this.#copied];
		const cells = new Map<string, string>();
		for (const place of rewrite.references({ has: (name) => maps.some((map) => map.has(name)) })) {
			const { name } = place.node;
			const moved = this.#moved.has(name) && !isInOwnPattern(place) ? this.#moved.get(name) : undefined;
			let member = this.#imported.get(name) ?? moved ?? this.#renamed.get(name);
			const copies = this.#copied.get(name) ?? [];
			if (copies.length > (moved ? 1 : 0) && isAssigned(place)) {
				if (!cells.has(name)) cells.set(name, this.#cell(member ?? name, copies));
				member = cells.get(name);
			}
			if (member) rewrite.replace(place, member);
		}
	}

	/** Returns a place to assign to, in any pattern or loop, that passes the value on to the exports. */
	#cell(variable: string, names: string[]): string {
		const [cell, value] = [this.#fresh('cell'), this.#fresh('value')];
		const targets = [...names.map((name) => memberOf('exports', name)), variable].join(' = ');
		this.#preface.push(
			`const ${cell} = { get value() { return ${variable}; }, set value(${value}) { ${targets} = ${value}; } };`,
		);
		return `${cell}.value`;
	}

	#rewriteMeta(): void {
		const { outline, text } = this.#rewrite;
		const metas = outline.all('MetaProperty').filter(({ node }) => node.meta.name === 'import');
		if (!metas.length) return;
		const meta = this.#fresh('meta');
		const url = 'require("node:url").pathToFileURL(__filename).href';
		this.#preface.push(`const ${meta} = { url: ${url}, filename: __filename, dirname: __dirname };`);
		for (const { node } of metas) text.update(node.start, node.end, meta);
	}

	#rewriteDynamicImports(): void {
		const { dynamicImport, interop } = this.#style;
		if (dynamicImport === 'import') return;
		for (const { node } of this.#rewrite.outline.all('ImportExpression')) {
			const name = dynamicImport === 'either' ? this.#helper('importLater') : this.#requireLater(interop !== false);
			this.#rewrite.text.update(node.start, node.start + 'import'.length, name);
		}
	}

	#requireLater(withInterop: boolean): string {
		const name = this.#fresh('import');
		const loaded = `${withInterop ? this.#helper('importStar') : ''}(require(id))`;
		this.#preface.push(`const ${name} = (id) => globalThis.Promise.resolve(\`\${id}\`).then((id) => ${loaded});`);
		return name;
	}

	#copies(locals: string[]): string {
		const copy = (local: string): string[] =>
			(this.#copied.get(local) ?? []).map((name) => ` ${memberOf('exports', name)} = ${this.#local(local)};`);
		return locals.flatMap(copy).join('');
	}

	/** cjs-module-lexer knows a getter only in this very shape. */
	#getter(name: string, value: string): string {
		// A property that was assigned first would otherwise stay configurable, which only tsc leaves it.
		const lock = this.#style.compiler === 'tsc' ? '' : ', configurable: false';
		return this.#define(name, `{ enumerable: true, get: function () { return ${value}; }${lock} }`);
	}

	#define(name: string, descriptor: string): string {
		const owner = namesDeclaredBy(this.#rewrite.outline.program).has('Object') ? 'globalThis.Object' : 'Object';
		return `${owner}.defineProperty(exports, ${stringify(name)}, ${descriptor});`;
	}

	#local(name: string): string {
		return this.#renamed.get(name) ?? name;
	}

	#helper(helper: Helper): string {
		const name = this.#helpers.get(helper) ?? (this.#taken.has(`__${helper}`) ? this.#fresh(helper) : `__${helper}`);
		this.#helpers.set(helper, name);
		return name;
	}

	/** The names are the compiler's own, since messages show them, and so do snapshots of those. */
	#fresh(base: string): string {
		for (let count = 1; ; count++) {
			const name = this.#style.compiler === 'tsc' ? `${base}_${count}` : `_${base}${count > 1 ? count : ''}`;
			if (this.#taken.has(name)) continue;
			this.#taken.add(name);
			return name;
		}
	}
}

/** While a declaration binds a variable, `exports` does not have it yet. */
function isInOwnPattern(place: Place<NodeOf<'Identifier'>>): boolean {
	const { name, end } = place.node;
	const declares = (node: Node): boolean =>
		node.type === 'VariableDeclarator' && end <= node.id.end && boundNames(node).includes(name);
	return closest(place, declares) !== undefined;
}
