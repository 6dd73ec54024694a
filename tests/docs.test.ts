// The manual is true: its examples run, its links lead somewhere, and its reference is complete.
// docs/contributing/manual.md tells how a page marks its examples.
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, posix } from 'node:path';
import { Assert, test } from 'plain-tester';
import { tags } from '../src/annotations/tags.ts';
import { packages } from './dialects/jest/support.ts';
import { mocha } from './dialects/mocha/support.ts';
import { install } from './packages/install.js';
import { bin, createProject, linkDirectory, root, script } from './support/project.ts';

const fence = /^```(.*)\n([\s\S]*?)^```$/gm;
const read = (page) => readFileSync(join(root, page), 'utf8');
const pages = [
	'README.md',
	...readdirSync(join(root, 'docs'), { recursive: true })
		.filter((name) => name.endsWith('.md'))
		.map((name) => `docs/${name}`),
];

function blocksOf(page) {
	const text = read(page);
	return [...text.matchAll(fence)].map(({ 1: kind, 2: body, index }) => {
		const line = text.slice(0, index).split('\n').length;
		const [first, path, fails] = /^(?:\/\/|#|;) ([\w./-]*\.\w+)( \(fails\))?\n/.exec(body) ?? [];
		if (path) return { line, path, fails, content: /\.(json|csv|txt)$/.test(path) ? body.slice(first.length) : body };
		if (!/^[jt]sx?$/.test(kind)) return { line, kind, body };
		return { line, path: `line-${line}.test.${kind}`, content: body.includes("'plain-tester'") ? body : script(body) };
	});
}

/** Durations vary, and a line of `…` stands for any lines. */
function patternOf(shown) {
	const literal = shown.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
	const loose = literal
		.replace(/\d+(\\\.\d+)? (ms|seconds?)\b/g, '[\\d.]+ (ms|seconds?)')
		.replace(/ time="[^"]*"/g, ' time="[^"]*"')
		.replace(/^ *…\n/gm, '(.*\n)*');
	return new RegExp(`^${loose}$`);
}

/** Runs the commands of a `console` block. Returns the block, with the real output wherever the one shown differs. */
async function replay(project, block) {
	const env = {
		PATH: [dirname(process.execPath), process.env.PATH].join(delimiter),
		GIT_CONFIG_GLOBAL: join(project.dir, 'node_modules', 'gitconfig'),
	};
	writeFileSync(env.GIT_CONFIG_GLOBAL, '[user]\nname = Test\nemail = test@example.com\n');
	let replayed = '';
	for (const step of block.split(/^(?=\$ )/m)) {
		const [, command, shown] = /^\$ (.*)\n([\s\S]*)/.exec(step);
		const { stdout } = await project.run('sh', ['-c', `npx() { node_modules/.bin/"$@"; }; exec 2>&1; ${command}`], env);
		const printed = stdout.replaceAll(project.dir, '/project').replace(/ +$/gm, '').trimEnd();
		const lines = printed && `${printed.replace(/^\n+/, '')}\n`;
		replayed += patternOf(shown).test(lines) ? step : `$ ${command}\n${lines}`;
	}
	return replayed;
}

async function link({ dir }, packages, names) {
	const installed = await install(packages);
	for (const name of names) linkDirectory(join(installed, name), join(dir, 'node_modules', name));
}

for (const page of pages) {
	const blocks = blocksOf(page).filter(({ path, kind }) => path || kind === 'console');
	if (!blocks.length) continue;
	test(`the examples of ${page}`, async () => {
		const project = createProject();
		if (page.endsWith('guide/jest.md')) await link(project, packages, ['jest', '@swc']);
		if (page.endsWith('guide/mocha.md')) await link(project, mocha, ['mocha']);
		mkdirSync(join(project.dir, 'node_modules', '.bin'));
		symlinkSync(bin, join(project.dir, 'node_modules', '.bin', 'tester'));
		linkDirectory(join(root, 'node_modules', 'jsdom'), join(project.dir, 'node_modules', 'jsdom'));
		const unrun = new Map();
		for (const { line, path, content, fails, body } of blocks) {
			if (path) {
				project.write(path, content);
				if (/\.test\.\w+$/.test(path)) unrun.set(path, Boolean(fails));
				continue;
			}
			let shown = body;
			const replayed = await replay(project, shown);
			if (process.env.UPDATE_DOCS && replayed !== shown) {
				writeFileSync(
					join(root, page),
					read(page).replace(`console\n${body}\`\`\``, () => `console\n${replayed}\`\`\``),
				);
				shown = replayed;
			}
			Assert.same(shown, replayed, `${page}:${line}`);
			for (const word of body.match(/^\$ .*/gm).flatMap((command) => command.split(/[ :;]/))) unrun.delete(word);
		}
		if (!unrun.size) return;
		const { output } = await project.tester([...unrun.keys(), '-j', '1', '-o', 'console', '-o', 'json:results.json']);
		Assert.true(existsSync(join(project.dir, 'results.json')), output);
		const verdicts = new Map();
		for (const { file, tests } of JSON.parse(project.read('results.json')).results) {
			verdicts.set(file, verdicts.get(file) || tests.some(({ status }) => status === 'failed'));
		}
		Assert.equal(unrun, verdicts, `Which files fail:\n${output}`);
	});
}

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(page) {
	const anchors = [];
	for (const [, heading] of read(page)
		.replace(fence, '')
		.matchAll(/^#+ (.*)/gm)) {
		const slug = heading
			.toLowerCase()
			.replace(/[^\p{L}\d _-]/gu, '')
			.replaceAll(' ', '-');
		let anchor = slug;
		for (let count = 1; anchors.includes(anchor); count++) anchor = `${slug}-${count}`;
		anchors.push(anchor);
	}
	return anchors;
}

function linksOf(page) {
	const prose = read(page).replace(fence, '').replace(/`.*?`/g, '');
	return [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
		target: path ? posix.join(posix.dirname(page), path) : page,
		anchor,
	}));
}

test('every link and anchor leads somewhere', () => {
	const broken = pages.flatMap((page) =>
		linksOf(page)
			.filter(
				({ target, anchor }) => !existsSync(join(root, target)) || (anchor && !anchorsOf(target).includes(anchor)),
			)
			.map(({ target, anchor }) => `${page}: ${target}${anchor ? `#${anchor}` : ''}`),
	);
	Assert.equal([], broken);
});

test('the README lists every page', () => {
	const listed = linksOf('README.md').map(({ target }) => target);
	Assert.equal(
		[],
		pages.slice(1).filter((page) => !listed.includes(page)),
	);
});

/** The names that stand, as code, in a heading of the reference that has an example under it. */
const entries = pages
	.filter((page) => page.startsWith('docs/reference/'))
	.flatMap((page) => read(page).replace(fence, '<example>').split(/^#+ /m))
	.filter((section) => section.includes('<example>'))
	.flatMap((section) => [...section.split('\n')[0].matchAll(/`(.+?)`/g)].map(([, name]) => name));

function assertEntries(names, known) {
	Assert.contains(known, names);
	Assert.equal(
		[],
		names.filter((name) => !entries.includes(name)),
		'These need a heading and an example in docs/reference',
	);
}

test('every export has an entry in the reference', async () => {
	const names = [];
	for (const entry of ['plain-tester', 'plain-tester/safe', 'plain-tester/runner']) {
		for (const [name, value] of Object.entries(await import(entry))) {
			const members = Object.getOwnPropertyNames(value).filter((key) => !/^(length|name|prototype)$/.test(key));
			// A namespace such as Assert is described by the entries of its members.
			names.push(
				...members.map((member) => `${name}.${member}`),
				...(members.length && /^[A-Z]/.test(name) ? [] : [name]),
			);
		}
	}
	assertEntries(names, 'Assert.same');
});

test('every annotation has an entry in the reference', () => {
	assertEntries(
		Object.keys(tags).map((name) => `@${name}`),
		'@timeout',
	);
});

test('every flag has an entry in the reference, and the commands shown use no other', async () => {
	const { stdout } = await createProject().tester(['--help']);
	const flags = stdout.match(/(?<=^ {2}(-\w,| {3}) )--[a-z-]+/gm);
	assertEntries(flags, '--coverage-min');
	// The page of a dialect shows that runner's flags too.
	const used = pages
		.filter((page) => !/vitest|jest|mocha/.test(page))
		.flatMap((page) => read(page).match(/(?<=npx tester [^`\n]*)(?<= )--[a-z-]+/g) ?? []);
	Assert.equal(
		[],
		used.filter((flag) => !flags.includes(flag.replace(/^--no-/, '--'))),
	);
});

test('the example project passes', async () => {
	const { code, output } = await createProject().tester([join(root, 'examples', 'cart')]);
	Assert.same(0, code, output);
});
