/** With a window, style sheets and images load as stubs. */
import { join } from 'node:path';
import { Assert, test } from 'plain-tester';
import { createProject, linkDirectory, root, script } from '../support/project.ts';

const check = (view) =>
	script(
		`import { seen } from './src/${view}'; Assert.equal(['title', 'computed', 'title', 'is-open', '/src/logo.png'], seen);`,
		'@environment happy-dom',
	);
const view = `import 'theme'; import './page.css'; import styles, { title } from './view.module.scss';
	import * as all from './view.module.scss'; import logo from './logo.png';
	export const seen = [styles.title, styles.computed, title, all['is-open'], logo];`;

test.each(['worker', 'process'])('in a %s, for JavaScript, TypeScript and CommonJS', async (isolate) => {
	const { dir, tester } = createProject({
		'a.test.js': check('plain.js'),
		'b.test.ts': check('typed.ts'),
		'c.test.cts': check('old.cts'),
		'd.test.js': script("await Assert.exception(() => import('./src/plain.js'), TypeError, '%a%\".css\"%a%');"),
		'src/plain.js': view,
		'src/typed.ts': view,
		'src/old.cts': view,
		'src/page.css': 'body { margin: 0 }',
		'src/view.module.scss': '.title, .is-open { color: red }',
		'src/logo.png': Buffer.from([0x89, 0x50, 0xff, 0]),
		'node_modules/theme/package.json': '{ "exports": "./theme.css" }',
		'node_modules/theme/theme.css': '',
	});
	linkDirectory(join(root, 'node_modules/happy-dom'), join(dir, 'node_modules/happy-dom'));
	const { code, output } = await tester(['-j', '1', '--isolate', isolate]);
	Assert.same(0, code, output);
	Assert.contains('4 tests', output);
});
