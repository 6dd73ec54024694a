import { join } from 'node:path';
import { Assert, test } from 'plain-tester';
import { linkDirectory } from '../../support/project.ts';
import { createRepository, passing } from './repository.ts';

test('every form of import is followed, and those of types are not', async () => {
	const { after } = createRepository({
		'tsconfig.json': '{"compilerOptions":{"paths":{"@/*":["./src/*"]}}}',
		'package.json': '{"type":"module","imports":{"#leaf":"./src/leaf.js"}}',
		'src/leaf.ts': "import './index.ts'; export type Leaf = 1;",
		'src/index.ts': "export * from './leaf';",
		'src/other.ts': '',
		'alias.test.ts': passing("import '@/leaf';"),
		'created.test.js': passing(
			"import { createRequire } from 'node:module'; const require = createRequire(import.meta.url); require('./src/leaf.ts');",
		),
		'directory.test.ts': passing("import './src';"),
		'dynamic.test.ts': passing('await import(`./src/leaf.js`);'),
		'equals.test.cts': "import leaf = require('./src/leaf');",
		'hash.test.ts': passing("import '#leaf';"),
		'query.test.js': passing("import './src/leaf.ts?fresh';"),
		'required.test.cjs': "if (typeof require === 'function' && require.main) require('./src/leaf.ts');",
		'types.test.ts': passing("import type { Leaf } from './src/leaf.ts'; import './src/other.ts';"),
		'url.test.js': passing("new URL('./src/index.ts', import.meta.url);"),
		'wide.test.ts': Buffer.from(`\ufeff${passing("import './src/leaf.ts';").replaceAll('\n', '\r\n')}`, 'utf16le'),
	});
	Assert.same(
		'alias created directory dynamic equals hash query required url wide',
		await after('src/leaf.ts', '// edited'),
	);
	Assert.same('types', await after('src/other.ts', '// edited'));
	Assert.same('', await after('README.md', 'Hello'));
});

test('a workspace package is followed through its link, and one that is built counts for any change', async () => {
	const { after } = createRepository(
		{
			'packages/money/package.json': '{"type":"module","exports":{"import":"./main.js"}}',
			'packages/money/main.js': "import './round.js';",
			'packages/money/round.js': '',
			'packages/built/package.json': '{"main":"dist/main.js"}',
			'packages/built/dist/main.js': '',
			'node_modules/.keep': '',
			'built.test.js': passing("import 'built';"),
			'money.test.js': passing("import 'money';"),
			'plain.test.js': passing(),
		},
		({ dir }) => {
			for (const name of ['money', 'built'])
				linkDirectory(join(dir, 'packages', name), join(dir, 'node_modules', name));
		},
	);
	Assert.same('built money', await after('packages/money/round.js', '// edited'));
	Assert.same('built', await after('packages/built/src/main.ts', '// new'));
});

test('a test whose imports cannot be told runs for any change', async () => {
	const { after } = createRepository({
		'lib.js': '',
		'half.js': 'export const = ;',
		'computed.test.js': passing('await import(`./${name}.js`);'),
		'direct.test.js': passing("import './lib.js';"),
		'flags.test.js': passing('', '@nodeOptions --import ./lib.js'),
		'missing.test.js': passing("import './nowhere.js';"),
		'passed-on.test.cjs': "['./lib'].map(require);",
		'plain.test.js': passing(),
		'renamed.test.js': passing("import module from 'node:module'; const get = module.createRequire(import.meta.url);"),
		'require.test.cjs': "require('./' + name);",
		'spawns.test.js': passing("import 'node:child_process';"),
		'unparsable.test.js': passing("import './half.js';"),
	});
	Assert.same(
		'computed direct flags missing passed-on renamed require spawns unparsable',
		await after('lib.js', '// edited'),
	);
});

test('removing a file that hid another selects its importers', async () => {
	const { after } = createRepository({
		'cart.ts': '',
		'cart/index.ts': '',
		'a.test.ts': passing("import './cart';"),
		'b.test.ts': passing(),
	});
	Assert.same('a', await after('cart.ts', undefined));
});

test('data providers, expected output, snapshots and fixtures', async () => {
	const { after } = createRepository({
		'node_modules/reader/index.js': '',
		'sets.json': '{"one":1}',
		'sets.js': "import './rows.js'; export default [1];",
		'rows.js': '',
		'expected.txt': '',
		'fixtures/page.html': '',
		'data.test.js': passing('', '@dataProvider sets.json'),
		'file.test.js': passing("Assert.matchFile('fixtures/page.html', '');"),
		'fs.test.js': passing("import { readFileSync } from 'node:fs'; readFileSync('sets.json');"),
		'module.test.js': passing('', '@dataProvider sets.js'),
		'output.test.js': passing('', '@outputMatchFile expected.txt'),
		'package.test.js': passing("import 'reader';"),
		'snapshot.test.js': passing(),
		'snapshot.test.js.snap': '',
	});
	Assert.same('data fs', await after('sets.json', '{"two":2}'));
	Assert.same('module', await after('rows.js', '// edited'));
	Assert.same('output', await after('expected.txt', 'edited'));
	Assert.same('snapshot', await after('snapshot.test.js.snap', undefined));
	Assert.same('file fs package', await after('fixtures/page.html', 'edited'));
});

test('what bears on every test selects them all', async () => {
	const { after } = createRepository({
		'tester.config.js': "import './settings.js'; export default { setup: 'setup.js' };",
		'settings.js': '',
		'setup.js': "import './database.js';",
		'database.js': '',
		'before.js': "import './polyfill.js';",
		'polyfill.js': '',
		'a.test.js': passing(),
		'b.test.js': passing(),
	});
	const files = {
		'package.json': '{"type":"module","private":true}',
		'pnpm-lock.yaml': '',
		'tsconfig.json': '{}',
		'configs/base.json': '{"compilerOptions":{}}',
		'tester.config.js': undefined,
		'settings.js': '// edited',
		'database.js': '// edited',
	};
	for (const [path, content] of Object.entries(files)) Assert.same('a b', await after(path, content), path);
	Assert.same('a b', await after('polyfill.js', '// edited', '--import', 'before.js'));
	Assert.same('', await after('polyfill.js', '// edited'));
});
