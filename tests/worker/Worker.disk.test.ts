/**
 * A worker skips looking at the disk after files that cannot have changed it. Whoever can is noticed.
 */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Assert, test } from 'plain-tester';
import { createProject, script } from '../support/project.ts';

const rewritten = 'export const value = 22;';
const write = `writeFileSync('value.js', '${rewritten}')`;
const sees = (value) =>
	script(`import 'node:assert'; import { value } from './value.js'; Assert.same(${value}, value);`);

const writers = [
	['fs', `import { writeFileSync } from 'node:fs'; ${write};`],
	['fs/promises', `import { writeFile } from 'node:fs/promises'; await writeFile('value.js', '${rewritten}');`],
	['getBuiltinModule', `process.getBuiltinModule('fs').${write};`],
	[
		'a child',
		`import { execFileSync } from 'node:child_process'; execFileSync(process.execPath, ['-e', "fs.${write}"]);`,
	],
	['a process of its own', `process.getBuiltinModule('fs').${write};`, '@isolate process'],
	['a server', 'await (await fetch(process.env.SERVER)).text();'],
];

test.each(writers)('a module that was rewritten through %s is read anew', async (_name, body, ...annotations) => {
	const project = createProject({
		'value.js': 'export const value = 1;',
		'a.test.js': sees(1),
		'b.test.js': sees(1),
		'c.test.js': script(`${body} Assert.true(true);`, ...annotations),
		'd.test.js': sees(22),
	});
	const server = createServer((_request, response) => {
		project.write('value.js', rewritten);
		response.end();
	});
	await once(server.listen(0, '127.0.0.1'), 'listening');
	try {
		const { output } = await project.tester(['-j', '1'], { SERVER: `http://127.0.0.1:${server.address().port}` });
		Assert.match('OK (4 tests, %a%)', output);
	} finally {
		server.close();
	}
});
