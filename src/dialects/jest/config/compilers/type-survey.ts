// Without `isolatedModules`, tsc's output for a file can depend on other files. This finds each file for which it may.
// The patterns only ever send a file to ts-jest itself, so they err on that side.
import { readSource } from '../../../../base/fs/files.ts';
import { filesUnder } from '../survey.ts';

export interface TypeSurvey {
	needTypes: string[];
	/** All that the output for another file can depend on: which names are classes, and what enums and aliases stand for. */
	declarations: unknown;
}

const declaration = /\b(enum\s+\S+\s*\{[^}]*|type\s+[\w$]+[^=;\n]*=[^;{]*|(class|interface|namespace)\s+[\w$]+)/g;
const value = /\b(?:class|function\s*\*?|const|let|var|enum)\s+(?!enum\b)([\w$]+)/g;
const type = /\b(?:interface|type|namespace)\s+([\w$]+)(?=\s*[<={]|\s+extends\b)/g;

const namesIn = (text: string, pattern: RegExp): string[] => [...text.matchAll(pattern)].map(([, name = '']) => name);

export function surveyTypes(rootDir: string): TypeSurvey {
	const paths = filesUnder(rootDir).filter((path) => /\.[cm]?tsx?$/.test(path));
	const texts = paths.map((path) => readSource(path));
	const values = new Set<string>(['default']);
	const types = new Set<string>();
	for (const text of texts) {
		const own = namesIn(text, value);
		const onlyTypes = namesIn(text, type).filter((name) => !own.includes(name));
		for (const name of own) values.add(name);
		for (const name of onlyTypes) types.add(name);
		const exported = namesIn(text, /\bexport\s+default\s+([\w$]+)/g);
		if (exported.some((name) => name === 'interface' || onlyTypes.includes(name))) types.add('default');
	}
	const constEnums = texts.flatMap((text) => namesIn(text, /\bconst\s+enum\s+([\w$]+)/g));
	const needsTypes = (text: string): boolean =>
		constEnums.some((name) => text.includes(name)) ||
		passedOn(text).some((name) => types.has(name) || !values.has(name)) ||
		// A package's types may declare it as a const enum.
		listedIn(text, /\bimport\s+(?:[\w$]+\s*,\s*)?\{([^}]*)\}\s*from\s*['"][^.]/g, -1).some(
			(name) =>
				/^[A-Z]/.test(name) && !values.has(name) && new RegExp(`(?<![<\\w/])${name}\\.\\w+\\b(?![(<])`).test(text),
		);
	return {
		needTypes: paths.filter((_, index) => needsTypes(texts[index] ?? '')),
		declarations: texts.map((text) => text.match(declaration)),
	};
}

/** Returns the names that a file exports without declaring them in the same breath. tsc drops those that are types. */
function passedOn(text: string): string[] {
	const names = [
		...listedIn(text, /\bexport\s*\{([^}]*)\}/g, 0),
		...namesIn(text, /\bexport\s+default\s+([\w$]+)\s*(?:;|$)/gm),
	];
	return names.filter((name) => name !== 'type');
}

/** `side` chooses the first or the last word of an entry such as `a as b`. */
function listedIn(text: string, lists: RegExp, side: 0 | -1): string[] {
	const entries = namesIn(text, lists).flatMap((list) => list.replace(/\/\/.*|\/\*[\s\S]*?\*\//g, '').split(','));
	return entries.flatMap((entry) => entry.match(/[\w$]+/g)?.at(side) ?? []);
}
