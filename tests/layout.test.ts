// Holds the order of the folders that docs/contributing/architecture.md describes.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { Assert, test } from 'plain-tester';
import { root } from './support/project.ts';

const under = (parent, ...names) => names.map((name) => `${parent}/${name}`);

const dialects = under('src/dialects', 'shared', 'vitest', 'jest', 'mocha');
const inDialects = (name) => dialects.map((dialect) => `${dialect}/${name}`);

// A folder imports only from those before it. A file belongs to the longest folder that its path starts with.
const common = [
	...under('src', 'safe', 'base'),
	...inDialects('settings.ts'),
	...under('src', 'protocol', 'lookup'),
	...under('src/format', 'text', 'values', 'diff', 'failure'),
	'src/loader',
	...under('src/loader', 'resolve', 'transform', 'registry', 'node'),
	...under('src', 'annotations', 'modules'),
	...dialects,
];
// The sides run in different places, and never import each other.
const sides = {
	library: [
		...under('src', 'context', 'bypass', 'assert', 'mock'),
		...under('src/harness', 'tree', 'run', 'file', 'api'),
		'src/helpers',
		...inDialects('run'),
	],
	child: under('src', 'host', 'worker'),
	runner: [
		'reporters',
		...under('src/runner', 'shared', 'records.ts'),
		...inDialects('config'),
		...under('src/runner', 'options', 'tap', 'report', 'select', 'plan', 'spawn', 'coverage', 'reuse', 'run'),
		...under('src/runner', 'watch', 'serve', 'cli'),
	],
};
const order = [...common, ...Object.values(sides).flat(), 'src/entries'];
const alsoRefused = {
	'src/mock': ['src/assert'],
	reporters: common.filter((folder) => /loader|annotations/.test(folder)),
};

const folderOf = (file) =>
	order.filter((folder) => `${file}/`.startsWith(`${folder}/`)).sort((one, other) => other.length - one.length)[0];
const sideOf = (folder) => Object.values(sides).find((side) => side.includes(folder));

function importsOf(file) {
	const found = readFileSync(join(root, file), 'utf8').matchAll(/(?:from |import |import\()'(\.\.?\/[^']+\.ts)'/g);
	return [...found].map(([, specifier]) => posix.join(posix.dirname(file), specifier));
}

const files = ['src', 'reporters'].flatMap((top) =>
	readdirSync(join(root, top), { recursive: true })
		.filter((path) => path.endsWith('.ts'))
		.map((path) => `${top}/${path.replaceAll('\\', '/')}`),
);
const graph = new Map(files.map((file) => [file, importsOf(file)]));

function isAllowed(from, to) {
	const crosses = sideOf(from) && sideOf(to) && sideOf(from) !== sideOf(to);
	const [one, other] = [from, to].map((folder) => /^src\/dialects\/(?!shared)\w+/.exec(folder)?.[0]);
	const mixesDialects = one && other && one !== other;
	return order.indexOf(to) <= order.indexOf(from) && !crosses && !mixesDialects && !alsoRefused[from]?.includes(to);
}

test('each file lies in a folder of the order', () => {
	Assert.contains('src/base/boot.ts', files);
	Assert.equal(
		[],
		files.filter((file) => !folderOf(file)),
	);
});

test('imports go one way, type imports too', () => {
	const edges = [...graph].flatMap(([file, targets]) => targets.map((target) => [file, target]));
	Assert.true(edges.length > files.length);
	Assert.equal(
		[],
		edges.filter(([file, target]) => !isAllowed(folderOf(file), folderOf(target))).map((edge) => edge.join(' → ')),
	);
});

test('no files form a cycle', () => {
	const done = new Set();
	const cycles = [];
	const visit = (file, path) => {
		if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(' → '));
		else if (!done.has(file)) {
			for (const target of graph.get(file) ?? []) visit(target, [...path, file]);
			done.add(file);
		}
	};
	for (const file of files) visit(file, []);
	Assert.equal([], cycles);
});
