// Projects whose tests all pass under Vitest, and which lean on how it runs modules.

const spec = (body) => `import { expect, test, vi } from 'vitest';\n${body}\n`;
const manifest = (name, fields = {}) => ({
	[`node_modules/${name}/package.json`]: JSON.stringify({ name, ...fields }),
});

export const language = {
	'counter.ts': `export let count = 0;
		export const raise = () => ++count;
		export function self() { return this; }
		export default class {}
		export { count as 'the count' };`,
	'barrel.ts': `export * from './counter';
		export * as whole from './counter';
		export { default as Nameless } from './counter.js';
		export type { Missing } from './no-such-file';`,
	'ping.ts': `import { early, pong } from './pong';\nexport const ping = () => 'ping ' + pong();\nexport const seen = early;`,
	'pong.ts': `import { ping } from './ping';\nexport const early = typeof ping;\nexport const pong = () => 'pong';`,
	'slow.ts': `await new Promise((resolve) => setTimeout(resolve, 5));\nglobalThis.order.push('slow');`,
	'quick.ts': `globalThis.order.push('quick');`,
	'start.ts': `globalThis.order = [];`,
	'old.js': `const { sep } = require('node:path');\nmodule.exports = { sep, here: __filename.endsWith('old.js') };`,
	'broken.ts': `globalThis.tries = (globalThis.tries ?? 0) + 1;\nthrow new RangeError('broken');`,
	'folder/index.tsx': `export const kind = 'index';\nexport enum Size { Small, Large }`,
	'language.test.ts': spec(`import './start';
		import './slow';
		import './quick';
		import * as barrel from './barrel';
		import Nameless, { count, raise, self } from './counter';
		import { kind, Size } from './folder';
		import old, { sep } from './old.js';
		import { ping, seen } from './ping';
		test('bindings are live', () => { raise(); expect([count, barrel.count, barrel.whole['the count'], { count }]).toEqual([1, 1, 1, { count: 1 }]); });
		test('a local name hides an import', () => { const twice = (count) => count * 2; expect(twice(4)).toBe(8); });
		test('an import is called without this', () => expect(self()).toBeUndefined());
		test('a star leaves out the default', () => expect(Object.keys(barrel).sort()).toEqual(['Nameless', 'count', 'raise', 'self', 'the count', 'whole']));
		test('a nameless default has the name that Vite gives', () => expect(Nameless.name).toBe('__vite_ssr_export_default__'));
		test('a cycle reads undefined', () => expect([ping(), seen]).toEqual(['ping pong', 'undefined']));
		test('imports run one after another', () => expect(order).toEqual(['slow', 'quick']));
		test('a directory has an index', () => expect([kind, Size.Large]).toEqual(['index', 1]));
		test('CommonJS in the project', () => expect([old.here, sep]).toEqual([true, '/']));
		test('a query makes another instance', async () => expect((await import('./counter?again')).count).toBe(0));
		test('a failure is remembered', async () => {
			for (const _ of [1, 2]) await expect(import('./broken')).rejects.toThrow(RangeError);
			expect(tries).toBe(1);
		});
		test('a computed import', async () => { const name = 'counter'; expect((await import(\`./\${name}.ts\`)).raise).toBe(raise); });
		test('a missing module', () => { const name = './absent'; return expect(import(name)).rejects.toThrow(/Cannot find module|Failed to load/); });
		test('the names of CommonJS', () => expect([__dirname, typeof require]).toEqual([import.meta.dirname, 'function']));`),
};

export const packages = {
	...manifest('plain'),
	'node_modules/plain/index.js': `module.exports = Object.assign(() => 'called', Object.fromEntries([['hidden', 1]]));`,
	...manifest('compiled'),
	'node_modules/compiled/index.js': `Object.defineProperty(exports, '__esModule', { value: true }); exports.default = 'inner'; exports.named = 2;`,
	...manifest('mode', {
		type: 'module',
		exports: { shop: './shop.js', development: './dev.js', default: './other.js' },
	}),
	...Object.fromEntries(
		['shop', 'dev', 'other'].map((name) => [`node_modules/mode/${name}.js`, `export default '${name}';`]),
	),
	...manifest('asks', { type: 'module' }),
	'node_modules/asks/index.js': `export { default } from 'mode';`,
	...manifest('loose', { type: 'module' }),
	'node_modules/loose/index.js': `export { part } from './part';`,
	'node_modules/loose/part.js': `export const part = 'inlined';`,
	...manifest('matchers', { type: 'module' }),
	'node_modules/matchers/index.js': `import { expect } from 'vitest';\nexpect.extend({ toBeTea: (value) => ({ pass: value === 'tea', message: () => 'no tea' }) });`,
	'vitest.config.js': `export default { test: { server: { deps: { inline: ['loose'] } } } };`,
	'packages.test.ts': spec(`import 'matchers';
		import asked from 'asks';
		import inner, { named } from 'compiled';
		import { part } from 'loose';
		import mode from 'mode';
		import call, { hidden } from 'plain';
		test('any property can be imported', () => expect([call(), hidden]).toEqual(['called', 1]));
		test('a compiled default is unwrapped', () => expect([inner, named]).toEqual(['inner', 2]));
		test('conditions hold for a package too', () => expect([mode, asked]).toEqual(['dev', 'dev']));
		test('an inlined package needs no extensions', () => expect(part).toBe('inlined'));
		test('a package extends the same expect', () => expect('tea').toBeTea());`),
};

export const conditions = {
	...Object.fromEntries(Object.entries(packages).filter(([path]) => /\/(mode|asks)\//.test(path))),
	'vitest.config.js': `export default { test: { projects: [
		{ ssr: { resolve: { conditions: ['shop'] } }, test: { name: 'shop', env: { WANTED: 'shop' } } },
		{ test: { name: 'usual', env: { WANTED: 'dev' } } },
	] } };`,
	...Object.fromEntries(
		['a', 'b', 'c'].map((name) => [
			`${name}.test.ts`,
			spec(`import asked from 'asks';\ntest('gets its own', () => expect(asked).toBe(process.env.WANTED));`),
		]),
	),
};

export const assets = {
	'data.json': '\uFEFF{ "list": [1], "two words": 2 }',
	'note.txt': 'one\r\ntwo',
	'logo.svg': '<svg/>',
	'box.module.css': '.box { color: red }',
	'page.css': 'p { color: red }',
	'pages/a.ts': 'export default "a"; export const size = 1;',
	'pages/b.ts': 'export default "b"; export const size = 2;',
	'pages/deep/c.ts': 'export default "c"; export const size = 3;',
	'.env.test': 'VITE_SHOP=open\nSECRET=kept',
	'vitest.config.js': `export default {
		define: { __BUILD__: '{ "number": 7 }', 'import.meta.env.REGION': '"eu"' },
		resolve: { alias: [{ find: /^~(.*)/, replacement: import.meta.dirname + '/pages/$1' }] },
	};`,
	'assets.test.ts': spec(`import a from '~a';
		import styles from './box.module.css';
		import data, { list } from './data.json';
		import logo from './logo.svg';
		import note from './note.txt?raw';
		import sheet from './page.css?inline';
		const sizes = import.meta.glob(['./pages/**/*.ts', '!**/b.ts'], { eager: true, import: 'size' });
		test('JSON', () => expect([data['two words'], list]).toEqual([2, [1]]));
		test('text', () => expect(note).toBe('one\\r\\ntwo'));
		test('a picture', () => expect(logo).toMatch(/^\\/logo\\.svg$|^data:/));
		test('style sheets', () => expect([styles.box, sheet]).toEqual(['_box_e3f597', '']));
		test('an eager glob', () => expect(sizes).toEqual({ './pages/a.ts': 1, './pages/deep/c.ts': 3 }));
		test('a lazy glob', async () => expect((await import.meta.glob('/pages/*.ts')['/pages/a.ts']()).default).toBe(a));
		test('defines', () => expect([__BUILD__.number, import.meta.env.REGION]).toEqual([7, 'eu']));
		test('variables', () => expect(import.meta.env).toMatchObject({ MODE: 'test', DEV: true, PROD: false, SSR: true, VITE_SHOP: 'open' }));
		test('private variables', () => expect(import.meta.env.SECRET).toBeUndefined());`),
};

export const mocks = {
	'rate.ts': `export const rate = () => 2;\nexport const unit = 'kg';`,
	'price.ts': `import { rate } from './rate';\nexport const price = (amount) => amount * rate();`,
	'left.ts': `import { right } from './right';\nexport const left = () => 'left ' + right();`,
	'right.ts': `import { left } from './left';\nexport const right = () => 'right';\nexport const both = () => left();`,
	...manifest('mailer'),
	'node_modules/mailer/index.js': `exports.send = () => 'real';`,
	'__mocks__/mailer.js': `export const send = () => 'fake';`,
	'__mocks__/os.js': `export const hostname = () => 'build';`,
	'missing.test.ts': spec(`import * as rates from './rate';
		vi.mock('./rate', () => ({ rate: () => 3 }));
		test('an export that the factory left out', () => expect(() => rates.unit).toThrow('No "unit" export is defined'));`),
	'cycle.test.ts': spec(`import { left } from './left';
		vi.mock('./right', async (original) => ({ ...(await original()), right: () => 'mock' }));
		test('the original imports its importer', () => expect(left()).toBe('left mock'));`),
	'actual.test.ts': spec(`import { price } from './price';
		vi.mock('./rate', async () => ({ ...(await vi.importActual('./rate')), rate: (await import('./rate')).rate.bind(null) }));
		test('a factory gets the original', () => expect(price(2)).toBe(4));`),
	'folder.test.ts': spec(`import { send } from 'mailer';
		import { hostname } from 'node:os';
		vi.mock('mailer');
		vi.mock('node:os');
		test('the root stands in for packages', () => expect([send(), hostname()]).toEqual(['fake', 'build']));
		test('require is not mocked', () => expect(require('mailer').send()).toBe('real'));`),
	'spy.test.ts': spec(`import { price } from './price';
		import { rate } from './rate';
		vi.mock('./rate', { spy: true });
		test('a spy keeps what it does', () => { expect(price(2)).toBe(4); expect(rate).toHaveBeenCalledOnce(); });`),
	'nested.test.ts': spec(`import { price } from './price';
		test('unmock, later', async () => {
			expect(price(1)).toBe(5);
			vi.doUnmock('./rate');
			expect((await import('./price')).price(1)).toBe(5);
			vi.resetModules();
			expect((await import('./price')).price(1)).toBe(2);
		});
		const factor = await vi.hoisted(async () => 5);
		vi.mock('./rate', () => ({ rate: () => factor }));`),
	'settled.test.ts': spec(`test('imports that nobody awaits', async () => {
			let done = false;
			import('./price').then(() => import('./left')).then(() => (done = true));
			await vi.dynamicImportSettled();
			expect(done).toBe(true);
		});`),
};

export const plugins = {
	'menu.words': 'tea coffee',
	'shout.ts': `export const word: string = '__WORD__';`,
	'word.txt': 'loud',
	'vitest.config.js': `import { readFileSync } from 'node:fs';
		export default { plugins: [
			{ name: 'virtual', resolveId: (id) => (id === 'virtual:shop' ? '\\0shop' : null), load: (id) => (id === '\\0shop' ? 'export default "open"' : null) },
			{ name: 'words', transform: (code, id) => (id.endsWith('.words') ? { code: 'export default ' + JSON.stringify(code.split(' ')), map: null } : null) },
			{ name: 'shout', enforce: 'pre', transform(code, id) {
				if (!id.endsWith('shout.ts')) return;
				this.addWatchFile(import.meta.dirname + '/word.txt');
				return code.replace('__WORD__', readFileSync(import.meta.dirname + '/word.txt', 'utf8'));
			} },
		] };`,
	'plugins.test.ts': spec(`import { readFileSync } from 'node:fs';
		import shop from 'virtual:shop';
		import menu from './menu.words';
		import { word } from './shout';
		test('a virtual module', () => expect(shop).toBe('open'));
		test('another language', () => expect(menu).toEqual(['tea', 'coffee']));
		test('TypeScript that a plug-in changes', () => expect(word).toBe(readFileSync('word.txt', 'utf8')));`),
	'mocked.test.ts': spec(`import shop from 'virtual:shop';
		vi.mock('virtual:shop', () => ({ default: 'closed' }));
		test('a virtual module can be mocked', () => expect(shop).toBe('closed'));`),
};

export const pictures = {
	'public/icon.svg': '<svg fill="#fff">\n\t<g  id="100%"/>\n</svg>\n',
	'public/photo.png': 'png',
	'word.svg': '<svg><text>a  b</text></svg>',
	'large.svg': `<svg>${' '.repeat(5000)}</svg>`,
	'pictures.test.ts': spec(`import icon from '/icon.svg';
		import photo from '/photo.png';
		import large from './large.svg';
		import word from './word.svg?url';
		test('their addresses', () => expect([icon, photo, large, word]).toMatchSnapshot());`),
};

export const styles = {
	'vitest.config.js': `export default { test: { css: { include: /read/ } }, plugins: [{
		name: 'components',
		transform(code, id) { if (id.endsWith('.card')) return 'import "' + id + '?style&lang.css"; export default 1;'; },
	}] };`,
	'read.module.css': '.box { color: red }',
	'read.css': '@import "./base.css";',
	'base.css': 'p { color: blue }',
	'shop.card': '<style>',
	'styles.test.ts': spec(`import classes from './read.module.css';
		import sheet from './read.css?inline';
		import card from './shop.card';
		test('those that the config names are read', () => expect([classes, sheet]).toMatchSnapshot());
		test("a component's own is left empty", () => expect(card).toBe(1));`),
};
