// Which of a file's tests this job runs.

import { readSource } from '../../base/fs/files.ts';
import { load } from '../../base/lazy.ts';
import { type Settings, settings } from '../../context/settings.ts';
import { selectsTitle } from '../../protocol/launch.ts';
import type { TestPick } from '../../protocol/results.ts';
import { dialect } from './dialect.ts';
import { idOf, pathTo } from './ids.ts';
import { hasMode, locate, type Node, type Test } from './tree.ts';

interface Span {
	from: number;
	to: number;
	method?: string;
}

/** Returns the tests that `--filter`, `file:line`, an editor's picks and `@testCase` leave to this job. */
export function selectTests(
	tests: readonly Test[],
	{ file, lines, filter }: Pick<Settings, 'file' | 'lines' | 'filter'> = settings,
): Set<Test> {
	const { method, listMethods } = settings;
	const atLines = lines && new Set(lines.flatMap((line) => testsAt(file, line, tests)));
	const picks = settings.picks?.[file];
	return new Set(
		(picks ? picked(tests, picks) : tests).filter(
			(test) =>
				selectsTitle(test.title, { filter, dialect: settings.dialect }) &&
				(method === undefined || listMethods || test.method === method) &&
				(!atLines || atLines.has(test)),
		),
	);
}

/** Returns why a selected test is not run, if there is a reason. */
export function reasonToSkip(test: Test, focused: boolean): string | undefined {
	if (dialect.reasonToSkip) return dialect.reasonToSkip(test) ?? markedSkip(test);
	if (test.mode === 'todo') return undefined;
	return markedSkip(test) ?? (focused && !hasMode(test, 'only') ? 'another test is marked with only' : undefined);
}

function markedSkip(test: Test): string | undefined {
	return hasMode(test, 'skip') ? 'marked with skip' : undefined;
}

/** Returns the picks whose ids no test or group has. */
export function lostPicks(tests: readonly Test[], picks: readonly TestPick[]): TestPick[] {
	const known = new Set(tests.flatMap(pathTo).map(idOf));
	return picks.filter(({ id }) => !known.has(id));
}

function picked(tests: readonly Test[], picks: readonly TestPick[]): Test[] {
	const ids = new Set(picks.map(({ id }) => id));
	const lines = new Set(lostPicks(tests, picks).flatMap(({ line }) => line ?? []));
	const isOnLine = ({ site, file }: Node): boolean => lines.has((site && locate({ site, file })?.line) ?? 0);
	return tests.filter((test) => pathTo(test).some((node) => ids.has(idOf(node)) || (lines.size && isOnLine(node))));
}

/** Finds the innermost call or method around the line that declares any tests. */
function testsAt(file: string, line: number, tests: readonly Test[]): Test[] {
	for (const { from, to, method } of spansAround(file, line).reverse()) {
		const inside = tests.filter((test) => {
			if (method) return test.method === method;
			const location = locate(test);
			return location?.file === file && location.line >= from && location.line <= to;
		});
		if (inside.length) return inside;
	}
	return [];
}

/** Lists calls and methods that hold the line, outermost first. */
function spansAround(file: string, line: number): Span[] {
	const { parseSync, Visitor } = load<typeof import('oxc-parser')>('oxc-parser');
	const source = readSource(file);
	const lineAt = (offset: number): number => source.slice(0, offset).split('\n').length;
	const lineStart = source.split('\n', line - 1).reduce((length, text) => length + text.length + 1, 0);
	const lineEnd = `${source}\n`.indexOf('\n', lineStart);
	const spans: Span[] = [];
	const add = ({ start, end }: { start: number; end: number }, method?: string): void => {
		if (start <= lineEnd && end > lineStart) spans.push({ from: lineAt(start), to: lineAt(end), method });
	};
	new Visitor({
		CallExpression: (node) => add(node),
		MethodDefinition: (node) => add(node, node.key.type === 'Identifier' ? node.key.name : undefined),
	}).visit(parseSync(file, source).program);
	return spans;
}
