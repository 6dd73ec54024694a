// What every rewrite of `import` and `export` into an object of exports has to do, whichever compiler it imitates.
import type MagicString from 'magic-string';
import type { Node } from 'oxc-parser';
import type { Step } from '../types.ts';
import { boundNames, meansTopLevel } from './ast/scope.ts';
import { closest, type NodeOf, Outline, type Place, withParentheses } from './ast/syntax.ts';
import { syntaxError } from './syntax-error.ts';
import { tool } from './tools.ts';

/** A statement that names another module. `*` stands for that module's namespace. */
export interface ModuleRequest {
	node: NodeOf<'ImportDeclaration' | 'ExportNamedDeclaration' | 'ExportAllDeclaration'>;
	specifier: string;
	imports: [local: string, imported: string][];
	reexports: [exported: string, imported: string][];
	/** It is an `export *` without a name. */
	isStar: boolean;
}

export class ModuleRewrite {
	readonly code: string;
	readonly text: MagicString;
	readonly outline: Outline;
	readonly requests: ModuleRequest[] = [];
	/** The exports that name a variable, which may be an imported one. */
	readonly exports: [exported: string, local: string][] = [];
	readonly hasModuleSyntax: boolean;

	/** `defaultName` is the variable for a default export that has no name of its own. */
	constructor(
		code: string,
		readonly path: string,
		readonly defaultName: string,
		sourceType: 'module' | 'unambiguous' = 'module',
	) {
		const { parseSync } = tool('oxc-parser');
		const { program, errors, module } = parseSync(path, code, { lang: 'js', sourceType });
		const error = errors.find(({ message }) => !/'return' statement/.test(message));
		if (error) throw syntaxError(error, code, path);
		this.code = code;
		// Nothing can be moved to the very end of a text that it borders on.
		this.text = new (tool('magic-string').default)(`${code}\n\n`);
		this.outline = new Outline(program);
		this.hasModuleSyntax = module.hasModuleSyntax;
		if (program.hashbang) this.text.remove(program.hashbang.start, program.hashbang.end);
		for (const node of program.body) this.#read(node);
	}

	/** Leaves of each `export` statement without a `from` only what it declares. */
	stripExports(): void {
		for (const node of this.outline.program.body) {
			if (node.type === 'ExportNamedDeclaration' && !node.source) {
				this.text.update(node.start, node.declaration?.start ?? node.end, ';');
			} else if (node.type === 'ExportDefaultDeclaration') {
				const isNamed = boundNames(node).length > 0;
				this.text.update(node.start, node.declaration.start, isNamed ? ';' : `const ${this.defaultName} = `);
				if (!isNamed) this.text.appendLeft(node.end, ';');
			}
		}
	}

	/** Returns the places that use these variables of the top level, outside `import` and `export` lists. */
	references(names: { has(name: string): boolean }): Place<NodeOf<'Identifier'>>[] {
		return this.outline
			.all('Identifier')
			.filter((place) => names.has(place.node.name) && isVariable(place) && meansTopLevel(place.node.name, place));
	}

	/** Puts a member expression where a variable stood. A call through it still gets no `this`. */
	replace(place: Place<NodeOf<'Identifier'>>, member: string): void {
		const { start, end, name } = place.node;
		const { node, parent } = withParentheses(place);
		const user = parent?.node;
		const holder = user?.type === 'AssignmentPattern' && user.left === node ? parent?.parent?.node : user;
		const isCalled =
			(user?.type === 'CallExpression' && user.callee === node) ||
			(user?.type === 'TaggedTemplateExpression' && user.tag === node);
		if (holder?.type === 'Property' && holder.shorthand) {
			this.text.update(start, end, `${name}: ${member}`);
		} else if (isCalled && /[.[]/.test(member)) {
			// V8 puts such a call at its parenthesis, which must therefore map to the name.
			const opening = this.code[end] === '(' ? '(' : '';
			this.text.update(start, end + opening.length, `${this.#guard(place)}(0, ${member})${opening}`);
		} else {
			this.text.update(start, end, member);
		}
	}

	/** Moves the nodes to the top, in the order given. It can be called once, after all other changes. */
	moveToTop(nodes: readonly Node[]): void {
		const rest: { start: number; end: number }[] = [];
		let position = 0;
		for (const { type, start, end } of nodes.toSorted((one, other) => one.start - other.start)) {
			rest.push({ start: position, end: start });
			position = Math.max(position, end);
			// Either neighbour may have relied on a line break.
			this.text.appendLeft(end, ';');
			if (/(Statement|Declaration)$/.test(type)) this.text.appendRight(end, ';');
		}
		rest.push({ start: position, end: this.code.length });
		for (const { start, end } of [...nodes, ...rest]) if (start < end) this.text.move(start, end, this.code.length + 1);
	}

	finish(before: string, after = ''): Step {
		this.text.prepend(before).append(after);
		const { mappings } = this.text.generateMap({ hires: 'boundary' });
		return { code: this.text.toString(), map: { mappings } };
	}

	/** A parenthesis at the start of a statement would continue a line before it that has no semicolon. */
	#guard(place: Place): string {
		const statement = closest(place, ({ type }) => type === 'ExpressionStatement');
		const isListed = /^(Program|BlockStatement|StaticBlock|SwitchCase)$/.test(statement?.parent?.node.type ?? '');
		return isListed && statement?.node.start === place.node.start ? ';' : '';
	}

	#read(node: Node): void {
		const request = { node: node as ModuleRequest['node'], imports: [], reexports: [], isStar: false };
		if (node.type === 'ImportDeclaration') {
			const imports = node.specifiers.map((item): [string, string] => [item.local.name, importedName(item)]);
			this.requests.push({ ...request, specifier: node.source.value, imports });
		} else if (node.type === 'ExportAllDeclaration') {
			const reexports: ModuleRequest['reexports'] = node.exported ? [[nameOf(node.exported), '*']] : [];
			this.requests.push({ ...request, specifier: node.source.value, reexports, isStar: !node.exported });
		} else if (node.type === 'ExportNamedDeclaration') {
			const listed = node.specifiers.map(({ exported, local }): [string, string] => [nameOf(exported), nameOf(local)]);
			if (node.source) this.requests.push({ ...request, specifier: node.source.value, reexports: listed });
			else this.exports.push(...listed, ...boundNames(node).map((name): [string, string] => [name, name]));
		} else if (node.type === 'ExportDefaultDeclaration') {
			this.exports.push(['default', boundNames(node)[0] ?? this.defaultName]);
		}
	}
}

/** Returns the code that reads an export from the object of a module's exports. */
export function memberOf(variable: string, name: string): string {
	if (name === '*') return variable;
	return /^[a-z_$][\w$]*$/i.test(name) ? `${variable}.${name}` : `${variable}[${JSON.stringify(name)}]`;
}

export function nameOf(node: Node): string {
	return node.type === 'Identifier' ? node.name : String((node as NodeOf<'Literal'>).value);
}

function importedName(item: NodeOf<'ImportDeclaration'>['specifiers'][number]): string {
	if (item.type === 'ImportSpecifier') return nameOf(item.imported);
	return item.type === 'ImportDefaultSpecifier' ? 'default' : '*';
}

/** An identifier may also be a key, a label, or a name in a list of imports or exports. */
export function isVariable({ node, parent }: Place): boolean {
	const user = parent?.node as Node;
	switch (user.type) {
		case 'MemberExpression':
			return user.computed || user.object === node;
		case 'Property':
		case 'PropertyDefinition':
		case 'MethodDefinition':
		case 'AccessorProperty':
			return user.computed || user.key !== node;
		default:
			return !/Specifier$|^(Labeled|Break|Continue)Statement|^(MetaProperty|ImportAttribute|ExportAll)/.test(user.type);
	}
}
