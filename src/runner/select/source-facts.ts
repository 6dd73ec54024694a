// What a test's own text says of it. A dialect's config has the last word on every file that does not say otherwise.
import { isBuiltin } from 'node:module';
import { readSource } from '../../base/fs/files.ts';
import { bareCode, quoted } from './bare-code.ts';

interface Import {
	specifier: string;
	/** What stands before `from` or `=`. */
	bindings: string;
	isIndented: boolean;
}

const anImport =
	/(?:^([ \t]*)|(?<=;)[ \t]*)(?:import\s+(?!type\b)(?:([^;'"]*?)\bfrom\s*)?|(?:const|let|var)\s([^;'"=]*)=[^;'"]*?\b(?:require|import)\(|require\()['"]([^'"\n]+)['"](\)\.\w+)?/;
/** A string is matched too, so that no import is found within it. */
const imports = new RegExp(`${anImport.source}|${quoted.source}`, 'gm');
const declaringName = /\b(describe|it|test|suite|context|specify)\b/g;
const declaration = /(?<![\w$.])(describe|it|test|suite|context|specify)(\.\w+)*\s?(\(\s*['"`]|(?<=\.each)[(`])/g;

export class SourceFacts {
	/** Is absent if the file cannot be read, which its job reports. */
	readonly text: string | undefined;
	/** Has no comments and no text of templates, where a test may hold the source of another. */
	readonly #code: string;
	readonly #imports: Import[] = [];

	constructor(path: string) {
		try {
			this.text = readSource(path);
		} catch {}
		this.#code = bareCode(this.text ?? '');
		for (const [, indent, named, assigned, specifier, member] of this.#code.matchAll(imports)) {
			if (!specifier) continue;
			const bindings = member ? `{ ${member.slice(2)} }` : (named ?? assigned ?? '');
			const hasOnlyTypes = /^\{(\s*type\s[^,}]+,?)+\s*\}\s*$/.test(bindings);
			if (!hasOnlyTypes) this.#imports.push({ specifier, bindings, isIndented: Boolean(indent) });
		}
	}

	/** The dialect whose functions it imports. It may use our assertions too. */
	get dialect(): 'vitest' | 'jest' | undefined {
		if (this.#has('vitest') && !this.#takesTestsFrom('node:test')) return 'vitest';
		return this.#has('@jest/globals') ? 'jest' : undefined;
	}

	/** It gets its tests from a library that needs no runner. Borrowing `mock` from node:test does not count. */
	get isPlain(): boolean {
		const hasLibrary = this.#has('plain-tester') || this.#takesTestsFrom('node:test') || this.#takesTestsFrom('tape');
		return hasLibrary && !this.dialect && !this.usesGlobals;
	}

	get isOurs(): boolean {
		return this.isPlain && this.#has('plain-tester');
	}

	get declaresTests(): boolean {
		return this.#code.search(declaration) >= 0;
	}

	/** It queues its tests with our functions, so loading it does not run them, as it would those of a mere script. */
	get queuesTests(): boolean {
		const isOurs = ({ specifier, bindings }: Import): boolean =>
			specifier === 'plain-tester' && (this.declaresTests || /\b(test\w*|describe|TestCase)\b/.test(bindings));
		return this.#imports.some(isOurs) && !this.#takesTestsFrom('node:test') && !this.#takesTestsFrom('tape');
	}

	/** It declares tests with functions that it gets from nowhere, or from Mocha. */
	get usesGlobals(): boolean {
		if (!this.declaresTests) return false;
		const code = this.#code.replace(quoted, "''");
		const names = new Set([...code.matchAll(declaration)].map(([, name]) => name));
		const isBound = (name?: string): boolean =>
			new RegExp(`function\\*?\\s+${name}\\b|(?<![\\w$.])${name}\\b(?!\\s?[.(\`])`).test(code);
		return this.#has('mocha') || ![...names].every(isBound);
	}

	/** It checks with Node's `assert`, and neither names a function that declares tests nor imports a package that could. */
	get isScript(): boolean {
		const specifiers = this.#imports.map(({ specifier }) => specifier);
		return (
			specifiers.some((specifier) => /^(node:)?assert\b/.test(specifier)) &&
			specifiers.every((specifier) => isBuiltin(specifier) || specifier.startsWith('.')) &&
			this.#code.replace(quoted, "''").search(declaringName) < 0
		);
	}

	get usesNodeTest(): boolean {
		return /\b(?:from|import|require|getBuiltinModule)[\s(]*['"`]node:test['"`]/.test(this.text ?? '');
	}

	/** Tells whether the same project and dialect would claim a file with the other text. */
	isClaimedLike(other: SourceFacts): boolean {
		const keys = ['dialect', 'isPlain', 'isOurs', 'declaresTests', 'usesGlobals', 'isScript'] as const;
		const isInSource = ({ text }: SourceFacts): boolean | undefined => text?.includes('import.meta.vitest');
		return keys.every((key) => this[key] === other[key]) && isInSource(this) === isInSource(other);
	}

	/** How far it must get, which tells an early exit from a script that simply has nothing to say. */
	get expects(): 'library' | 'tests' | 'nothing' | undefined {
		if (this.usesNodeTest && /^\s*(await )?(test|it|describe|suite)(\.\w+)?\(/m.test(this.#code)) return 'tests';
		if (this.#imports.some(({ specifier, isIndented }) => specifier === 'plain-tester' && !isIndented))
			return 'library';
		return hasCode(this.#code) ? undefined : 'nothing';
	}

	#has(name: string): boolean {
		return this.#imports.some(({ specifier }) => specifier === name);
	}

	#takesTestsFrom(name: string): boolean {
		return this.#imports.some(
			({ specifier, bindings }) =>
				specifier === name && (!/^\s*\{/.test(bindings) || bindings.search(declaringName) >= 0),
		);
	}
}

/** What is left when all tests are commented out is no code, imports of names included. */
function hasCode(code: string): boolean {
	const idle =
		/[\s;]+|#!.*|(['"])use [\w ]+\1|export\s*\{\s*\}|import\b[^'"`;()]*\bfrom\s*(['"]).*?\2|(?:const|let|var)\b[^'"`;()=]*=\s*require\((['"])[^'"\n]*\3\)(?:\.\w+)*/y;
	while (idle.lastIndex < code.length) if (!idle.test(code)) return true;
	return false;
}
