// TypeScript and JSX to JavaScript, in the module format that the file's project gives it.

import type { TransformOptions } from 'oxc-transform';
import { detectFormat, emittedFormat } from '../resolve/module-format.ts';
import type { CommonjsStyle, CompileRequest, CompilerOptions, Format, Step } from '../types.ts';
import { awaitsAtTopLevel } from './ast/syntax.ts';
import { toCommonjsForm } from './commonjs-form.ts';
import { withDeclaredEnums, withoutReverseStrings } from './enums.ts';
import { runEsbuild } from './esbuild.ts';
import { spellOutTypes, withOwnMetadata } from './metadata.ts';
import { ModuleRewrite } from './module-rewrite.ts';
import { syntaxError } from './syntax-error.ts';
import { tool } from './tools.ts';

interface Outcome {
	format: Format;
	converted: boolean;
	isCopy?: boolean;
	isSealed?: boolean;
	steps: Step[];
}

/** Projects without `"type"` were written for tools that provide these names beside `import`. */
const commonjsNames = {
	__dirname: 'import.meta.dirname',
	__filename: 'import.meta.filename',
	require: 'process.getBuiltinModule("module").createRequire(import.meta.url)',
};

const waysToLoader = /^(module|require|arguments|eval)$/;
const importsByRequire = /\bimport\s+[^\s=]+\s*=\s*require\b/;

export function compileTypeScript(source: string, request: CompileRequest): Outcome {
	const { path, declared, options = {}, required, imitate } = request;
	const strip = (more: TransformOptions): Step[] => stripTypes(source, path, options, more);
	const convert = (steps: Step[], style: CommonjsStyle, mayAwait: boolean): Outcome | undefined => {
		const code = steps.at(-1)?.code ?? source;
		// An anonymous default export takes its name from the variable.
		let defaultName = style.compiler === 'tsc' ? 'default_1' : '_default';
		while (code.includes(defaultName)) defaultName += '$';
		const rewrite = new ModuleRewrite(code, path, defaultName, 'unambiguous');
		if (!awaitsAtTopLevel(rewrite.outline)) {
			const isSealed =
				rewrite.hasModuleSyntax && !rewrite.outline.all('Identifier').some(({ node }) => waysToLoader.test(node.name));
			return { format: 'commonjs', converted: true, isSealed, steps: [...steps, toCommonjsForm(rewrite, style)] };
		}
		if (mayAwait) return undefined;
		throw new SyntaxError(`${path} has a top-level await, so it cannot be loaded as CommonJS. Use import() for it.`);
	};

	if (imitate && imitate.compiler !== 'vite') {
		const { compiler, hoist } = imitate;
		const interop = compiler !== 'tsc' || options.esModuleInterop;
		const style: CommonjsStyle = { compiler, hoist, interop, dynamicImport: 'require', isStrict: isStrict(options) };
		const lang = /\.[cm]?js$/.test(path) ? 'jsx' : undefined;
		return convert(strip({ sourceType: 'unambiguous', lang }), style, false) as Outcome;
	}

	const syntax = declared === 'module' && !required ? 'module' : moduleSyntax(source, path);
	const mustBeCommonjs = required || path.endsWith('.cts');
	if (syntax === 'none') {
		const steps = strip({ sourceType: 'unambiguous' });
		const last = steps.at(-1) as Step;
		// Imports of types alone leave this mark behind.
		last.code = last.code.replace(/^export \{\};\n/m, '\n');
		const format = mustBeCommonjs ? 'commonjs' : detectFormat(last.code);
		const style = styleOfTsc(options);
		const changes = style.isStrict || (style.dynamicImport !== 'import' && last.code.includes('import('));
		const outcome = format === 'commonjs' && changes ? convert(steps, style, false) : undefined;
		return { format, converted: false, steps: outcome?.steps ?? steps };
	}
	const isCommonjs = syntax === 'mixed' || emittedFormat(declared, options) === 'commonjs';
	if (required || isCommonjs) {
		const steps = strip({ sourceType: syntax === 'mixed' ? 'commonjs' : 'module' });
		const outcome = convert(steps, { ...styleOfTsc(options), isStrict: true }, !mustBeCommonjs);
		if (outcome) return { ...outcome, isCopy: !isCommonjs };
	}
	const steps = strip({ sourceType: 'module', define: declared === 'module' ? undefined : commonjsNames });
	const last = steps.at(-1) as Step;
	if (importsByRequire.test(source) && !/^(const|let|var|function) require\b/m.test(last.code)) {
		last.code += `function require(id) { return ${commonjsNames.require}(id); }\n`;
	}
	return { format: 'module', converted: false, steps };
}

function styleOfTsc(options: CompilerOptions): CommonjsStyle {
	const dynamicImport = options.module?.toLowerCase() === 'commonjs' ? 'either' : 'import';
	return { compiler: 'tsc', interop: options.esModuleInterop, dynamicImport, isStrict: isStrict(options) };
}

function isStrict({ alwaysStrict, strict }: CompilerOptions): boolean {
	return (alwaysStrict ?? strict) === true;
}

/** `mixed` is `export =` or `import x = require()`, which only CommonJS can express. */
function moduleSyntax(source: string, path: string): 'none' | 'module' | 'mixed' {
	if (/\.d\.[cm]?ts$/.test(path)) return 'module';
	// Most files say it in their first statement, which spares parsing them twice.
	const preamble = /(?:\s+|\/\/.*|\/\*[\s\S]*?\*\/|import type [^'"=]*['"].*)*/y;
	preamble.test(source);
	const opening = source.slice(preamble.lastIndex, preamble.lastIndex + 20);
	const opensAsModule = /^(import (?!type)[\w{*'"]|export (const|function|class|async|enum|\*) )/.test(opening);
	if (opensAsModule && !importsByRequire.test(source) && !/\bexport\s*=/.test(source)) return 'module';

	const { program, module } = tool('oxc-parser').parseSync(path, source);
	let found: 'none' | 'module' = module.importMetas.length ? 'module' : 'none';
	for (const node of program.body) {
		if (node.type === 'TSExportAssignment') return 'mixed';
		if (node.type === 'TSImportEqualsDeclaration') {
			if (node.moduleReference.type === 'TSExternalModuleReference' && node.importKind !== 'type') return 'mixed';
		} else if (/^(Import|Export)/.test(node.type)) {
			const { importKind, exportKind } = node as { importKind?: string; exportKind?: string };
			if ((importKind ?? exportKind) !== 'type') found = 'module';
		}
	}
	return found;
}

function stripTypes(written: string, path: string, options: CompilerOptions, more: TransformOptions): Step[] {
	const declared = withDeclaredEnums(written, path);
	const spelt = spellOutTypes(declared, path, options);
	const source = spelt?.code ?? declared;
	const name = path.replace(/\.d(?=\.[cm]?ts$)/, '');
	const { code, map, errors } = tool('oxc-transform').transformSync(name, source, { ...oxcOptions(options), ...more });
	// oxc warns where its output would not mean what the source does, as for `export let` in a namespace.
	if (errors.some(({ message }) => message.startsWith('Namespaces exporting non-const')) || reopensNamespace(source)) {
		const { experimentalDecorators, verbatimModuleSyntax, jsx, jsxFactory, jsxFragmentFactory } = options;
		const shared = { experimentalDecorators, verbatimModuleSyntax, jsx, jsxFactory, jsxFragmentFactory };
		return [runEsbuild(declared, path, { ...shared, useDefineForClassFields: !assignsFields(options) })];
	}
	const error = errors.find(({ severity }) => String(severity) === 'Error');
	if (error) throw syntaxError(error, source, path);
	const step = {
		code: withLibrary(withOwnMetadata(withoutReverseStrings(code), options), source),
		map: { mappings: map?.mappings ?? '', names: map?.names },
	};
	return [spelt ?? [], step, hasDecorators(code, path) ? runEsbuild(step.code, path) : []].flat();
}

/** The parts of a namespace see each other's exports, which oxc overlooks. */
function reopensNamespace(source: string): boolean {
	const names = source.includes('namespace ') ? source.match(/(?<=(?<!declare )\bnamespace )[\w$]+(?= *\{)/g) : null;
	return names !== null && new Set(names).size < names.length;
}

/** A test that imports the library must load it even if it uses none of it, or nothing would notice that it asserts nothing. */
function withLibrary(code: string, source: string): string {
	if (code.includes('"plain-tester"') || !source.includes('plain-tester')) return code;
	const imports = /^import\s+(?!type\s)[^'";]*\b(Assert|test|describe|TestCase|as)\b[^'";]*['"]plain-tester['"]/m;
	return imports.test(source) ? `${code}import "plain-tester";\n` : code;
}

function assignsFields({ useDefineForClassFields, target }: CompilerOptions): boolean {
	return !(useDefineForClassFields ?? !/^es(3|5|6|201\d|202[01])$/i.test(target ?? ''));
}

function oxcOptions(options: CompilerOptions): TransformOptions {
	const classic =
		options.jsx === 'react' || (options.jsxFactory !== undefined && !options.jsx?.startsWith('react-jsx'));
	return {
		sourcemap: true,
		target: 'node20.19',
		assumptions: { setPublicClassFields: assignsFields(options) },
		decorator: {
			legacy: options.experimentalDecorators,
			emitDecoratorMetadata: options.emitDecoratorMetadata,
			strictNullChecks: options.strictNullChecks ?? options.strict ?? false,
		},
		jsx: {
			...(classic
				? { runtime: 'classic', pragma: options.jsxFactory, pragmaFrag: options.jsxFragmentFactory }
				: { runtime: 'automatic', importSource: options.jsxImportSource }),
			development: options.jsxDevelopment,
			pure: false,
		},
		typescript: {
			onlyRemoveTypeImports: options.verbatimModuleSyntax,
			removeClassFieldsWithoutInitializer: assignsFields(options),
			jsxPragma: options.jsxFactory,
			jsxPragmaFrag: options.jsxFragmentFactory,
		},
	};
}

/** Tells whether standard decorators or `accessor` are left, which no Node runs yet. */
function hasDecorators(code: string, path: string): boolean {
	if (!/@|\baccessor\s/.test(code)) return false;
	const withoutComments = code.replace(/^\s*(\/\/|\/\*\*|\*(?=[\s/]|$)).*|\/\* @__\w+__ \*\//gm, '');
	if (!/(^|[\s(=[])@[\p{ID_Start}_$(]|\baccessor\s+\S/u.test(withoutComments)) return false;
	const { outline } = new ModuleRewrite(code, path, '', 'unambiguous');
	return outline.all('Decorator', 'AccessorProperty').length > 0;
}
