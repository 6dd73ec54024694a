// Rewrites an ES module as the body of a function, which a worker compiles once and calls for each test file.
// It does so only where no program could tell: the module's own text stays in place, character for character,
// and a module that needs a live binding, top-level await or anything else unusual is left alone.

import type { Node } from 'oxc-parser';
import type { FunctionForm } from '../types.ts';
import { boundNames, meansTopLevel } from './ast/scope.ts';
import { awaitsAtTopLevel, closest, isAssigned, isFunction, type NodeOf, Outline, parseModule } from './ast/syntax.ts';
import { nameOf } from './module-rewrite.ts';

const metaName = 'import$meta';
const prefix = '$$m';

class Unfit extends Error {}

/** Returns `null` for a module that must be a real one. */
export function toFunctionForm(code: string): FunctionForm | null {
	if (code.includes(prefix) || code.includes(metaName)) return null;
	const { program, errors, module } = parseModule(code);
	if (errors.length) return null;
	const rewriter = new Rewriter(code);
	try {
		for (const node of program.body) rewriter.visit(node);
		if (!isFit(new Outline(program), rewriter)) return null;
	} catch (error) {
		if (error instanceof Unfit) return null;
		throw error;
	}
	for (const { start, end } of module.importMetas) rewriter.overwrite(start, end, metaName);
	return rewriter.finish(module.importMetas.length > 0);
}

function isFit(outline: Outline, { imported, exported }: Rewriter): boolean {
	if (awaitsAtTopLevel(outline)) return false;
	const locals = new Set(exported.values());
	return outline.all('Identifier').every((place) => {
		const { name } = place.node;
		if (name === 'eval') return false;
		if (name === 'arguments') return closest(place, ({ type }) => /^Function/.test(type)) !== undefined;
		if ((!imported.has(name) && !locals.has(name)) || !isAssigned(place) || !meansTopLevel(name, place)) return true;
		// Importers run after the module's top level, so they cannot miss what that assigns.
		return !imported.has(name) && !closest(place, (node) => isFunction(node) || node.type === 'ClassBody');
	});
}

class Rewriter {
	/** By local name. */
	readonly imported = new Map<string, FunctionForm['imports'][number]>();
	/** From the exported name to the expression that holds its value. */
	readonly exported = new Map<string, string>();
	readonly #form: Pick<FunctionForm, 'requests' | 'reexports' | 'stars'> = { requests: [], reexports: [], stars: [] };
	readonly #edits: [start: number, end: number, text: string][] = [];
	readonly #code: string;

	constructor(code: string) {
		this.#code = code;
		if (code.startsWith('#!')) this.overwrite(0, 2, '//');
	}

	visit(node: Node): void {
		if (node.type === 'ImportDeclaration') this.#import(node);
		else if (node.type === 'ExportNamedDeclaration') this.#exportNamed(node);
		else if (node.type === 'ExportAllDeclaration') this.#exportAll(node);
		else if (node.type === 'ExportDefaultDeclaration') this.#exportDefault(node);
	}

	/** Blanks a range, line breaks apart, and writes the text at its start. */
	overwrite(start: number, end: number, text: string): void {
		const blank = this.#code.slice(start, end).replace(/./g, ' ');
		if (!blank.startsWith(' '.repeat(text.length))) throw new Unfit();
		this.#edits.push([start, end, text + blank.slice(text.length)]);
	}

	finish(usesMeta: boolean): FunctionForm {
		const positions = new Map<string, number>();
		const exports: FunctionForm['exports'] = [];
		for (const [name, local] of this.exported) {
			const [request, imported] = this.imported.get(local) ?? [0, null];
			if (imported === null && !positions.has(local)) positions.set(local, positions.size);
			if (imported === null) exports.push([name, positions.get(local) as number]);
			else this.#form.reexports.push([name, request, imported]);
		}
		const names = [...this.imported.keys()];
		const assignments = names.map((name, index) => `${name} = ${prefix}[${index}]`);
		let body = `'use strict'; let ${[`${prefix} = arguments[0]`, `${prefix}d`, ...assignments]};`;
		if (names.length) body += `arguments[2]((${prefix}) => { ${assignments} });`;
		body += usesMeta ? `const ${metaName} = arguments[1]();\n` : '\n';
		let done = 0;
		for (const [start, end, text] of this.#edits.sort(([one], [other]) => one - other)) {
			body += this.#code.slice(done, start) + text;
			done = end;
		}
		body += `${this.#code.slice(done)}\n;return [${[...positions.keys()]}];`;
		return { ...this.#form, body, imports: [...this.imported.values()], exports };
	}

	/** Blanks a statement that names another module. The semicolon keeps its neighbours apart. */
	#request(node: NodeOf<'ImportDeclaration' | 'ExportAllDeclaration' | 'ExportNamedDeclaration'>): number {
		this.overwrite(node.start, node.end, ';');
		const attributes = Object.fromEntries(node.attributes.map(({ key, value }) => [nameOf(key), value.value]));
		return this.#form.requests.push({ specifier: String(node.source?.value), attributes }) - 1;
	}

	#import(node: NodeOf<'ImportDeclaration'>): void {
		// Versions of Node differ on phases and on the old `assert { … }`.
		if (node.phase || /['"]\s*assert\s*\{/.test(this.#code.slice(node.start, node.end))) throw new Unfit();
		const request = this.#request(node);
		for (const specifier of node.specifiers) {
			const whole = specifier.type === 'ImportDefaultSpecifier' ? 'default' : null;
			const name = specifier.type === 'ImportSpecifier' ? nameOf(specifier.imported) : whole;
			this.imported.set(specifier.local.name, [request, name]);
		}
	}

	#exportNamed(node: NodeOf<'ExportNamedDeclaration'>): void {
		if (node.declaration) {
			this.overwrite(node.start, node.declaration.start, ';');
			for (const name of boundNames(node.declaration)) this.exported.set(name, name);
		} else if (node.source) {
			const request = this.#request(node);
			for (const { exported, local } of node.specifiers) {
				this.#form.reexports.push([nameOf(exported), request, nameOf(local)]);
			}
		} else {
			this.overwrite(node.start, node.end, ';');
			for (const { exported, local } of node.specifiers) this.exported.set(nameOf(exported), nameOf(local));
		}
	}

	#exportAll(node: NodeOf<'ExportAllDeclaration'>): void {
		const request = this.#request(node);
		if (node.exported) {
			this.imported.set(prefix + request, [request, null]);
			this.exported.set(nameOf(node.exported), prefix + request);
		} else {
			this.#form.stars.push(request);
		}
	}

	#exportDefault({ start, end, declaration }: NodeOf<'ExportDefaultDeclaration'>): void {
		const name = /Declaration$/.test(declaration.type) && 'id' in declaration ? declaration.id?.name : undefined;
		this.exported.set('default', name ?? `${prefix}d.default`);
		// As the value of a property, an anonymous function or class gets the name that it would have had.
		this.overwrite(start, declaration.start, name ? ';' : `${prefix}d={default:`);
		if (name) return;
		this.#edits.push([declaration.end, declaration.end, '};']);
		// Code that follows on the same line would move by two columns.
		if (/^[^\n/]*\w/.test(this.#code.slice(end, end + 80))) throw new Unfit();
	}
}
