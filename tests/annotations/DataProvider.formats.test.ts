import { Assert, test } from 'plain-tester';
import { matchesQuery } from '../../src/annotations/data/query.ts';
import { createProject, script } from '../support/project.ts';
import { runJobs, statuses } from './support.ts';

const printing = (...annotations) =>
	script('console.log(JSON.stringify(Environment.loadData())); Assert.true(true);', ...annotations);
const withTests = (providers) => ({
	...providers,
	...Object.fromEntries(Object.keys(providers).map((name) => [`${name}.test.js`, printing(`@dataProvider ${name}`)])),
});
const utf16 = (text) => Buffer.from(text, 'utf16le');

async function setsOf(providers) {
	const sets = Object.fromEntries(Object.keys(providers).map((name) => [name, {}]));
	for (const { file, variant, output, status, why } of Object.values(await runJobs(withTests(providers)))) {
		Assert.same('passed', status, why);
		sets[file.replace('.test.js', '')][variant] = JSON.parse(output);
	}
	return sets;
}

test('every format, however it was saved, gives the same sets', async () => {
	const expected = { 'pg 9.10': { id: 'pg 9.10', city: 'Plzeň' }, two: { id: 'two', city: 'a,b;c' } };
	const json = JSON.stringify(expected);
	const sets = await setsOf({
		'mark.json': `\ufeff${json}`,
		'little.json': utf16(`\ufeff${json}`),
		'big.json': utf16(`\ufeff${json}`).swap16(),
		'a.YML': 'pg 9.10:\r\n  id: pg 9.10\r\n  city: Plzeň\r\ntwo: { id: two, city: "a,b;c" }\r\n',
		'a.ini':
			'\ufeff; note\r\n[ pg 9.10 ] ; note\r\nid=pg 9.10\r\n city = "Plzeň" ; note\r\n\r\n[two]\rid = two # note\rcity = a,b;c',
		'comma.csv': 'id,city\npg 9.10, Plzeň \ntwo,"a,b;c"',
		'excel.csv': '\ufeffsep=;\r\nid;city;\r\npg 9.10;Plzeň;\r\n;;\r\n\r\ntwo;"a,b;c";\r\n',
		'tabs.csv': utf16('\ufeffid\tcity\r\npg 9.10\tPlzeň\r\ntwo\ta,b;c\r\n'),
		'object.js': `export default ${json};`,
		'common.cjs': `module.exports = () => (${json});`,
		'map.ts': `enum Kind { A }\nexport default (): Map<string, object> => new Map(Object.entries(${json}));`,
	});
	for (const [name, found] of Object.entries(sets)) Assert.equal(expected, found, name);
});

test('no set is lost or renamed', async () => {
	const sets = await setsOf({
		'twins.csv': 'a,b\n1,x\n1,y\n1 #2,z\n,w\n',
		'keys.yaml': '9.10: &base { a: 1 }\n9.1: { <<: *base, b: 2 }\n',
		'list.json': '[null, 0]',
		'odd.json': '{"constructor": 1, "": 2, "a\\nb": 3}',
		'typed.ini': '[a]\nzip = 007\non = true\ntext = "true"\nlist[] = 1\nlist[] = 2\ncolor = #fff\npath = "C:\\temp\\"',
		'yield.js': 'export default function* () { yield 5; yield 6; }',
	});
	Assert.equal(
		['w', 'x', 'y', 'z'],
		Object.values(sets['twins.csv'])
			.map(({ b }) => b)
			.sort(),
	);
	Assert.equal({ '9.10': { a: 1 }, '9.1': { a: 1, b: 2 } }, sets['keys.yaml']);
	Assert.equal({ 0: null, 1: 0 }, sets['list.json']);
	Assert.equal({ constructor: 1, '""': 2, '"a\\nb"': 3 }, sets['odd.json']);
	Assert.equal(
		{ zip: '007', on: true, text: 'true', list: ['1', '2'], color: '#fff', path: 'C:\\temp\\' },
		sets['typed.ini'].a,
	);
	Assert.equal({ 0: 5, 1: 6 }, sets['yield.js']);
});

test('a broken provider fails its own file, with its name and line', async () => {
	const broken = {
		'syntax.json': ['{\n"a": 1,\n}', ':3: '],
		'twice.json': ['{"a": 1,\n"a": 2}', ':2: '],
		'scalar.json': ['5', ': the data sets must be an object'],
		'empty.json': ['{}', ': it has no data sets'],
		'twice.yaml': ['a: 1\na: 2', ':2: '],
		'alias.yaml': ['a: 1\nb: *c', ':2: *c has no anchor'],
		'huge.yaml': ['a: 1\nb: 12345678901234567890', ':2: '],
		'documents.yaml': ['a: 1\n---\nb: 2', ':2: a second document'],
		'line.ini': ['[a]\nb = 1\nstray', ':3: '],
		'open.ini': ['[a]\n[b', ':2: '],
		'twice.ini': ['[a]\n\n[a]', ':3: the section [a] stands twice'],
		'key.ini': ['[a]\nb = 1\nb = 2', ':3: '],
		'quote.ini': ['[a]\nb = "open', ':2: '],
		'latin.ini': [Buffer.from('[a]\n\nb = caf\xe9\n', 'latin1'), ':3: this line is not valid UTF-8'],
		'unmarked.csv': [utf16('a,b\n1,2'), ':1: this line is not valid UTF-8'],
		'long.csv': ['a,b\n"1\n1",2\n\n1,2,3', ':5: cell 3 has no column name'],
		'short.csv': ['a;b\n1', ':2: '],
		'title.csv': ['Cities\nid;city\n1;Brno', ':2: '],
		'quote.csv': ['a,b\n1,2\n3,"4\n5,6', ':3: a quote'],
		'twice.csv': ['a,a\n1,2', ':1: '],
		'unknown.toml': ['a = 1', ': a data provider must be'],
		'throws.js': ["\nthrow new Error('no database');", ':2: no database'],
		'throws.ts': ["enum A {\n\tB,\n}\ntype C = 1;\n\nthrow new Error('no database');", ':6: no database'],
		'exits.js': ["console.log('noise'); process.exit(0);", ': the data provider ended its process'],
		'syntax.js': ['export default [1,\n;];', ':2: '],
		'awaits.js': ['export default await [1];', ': a data provider must be synchronous'],
		'named.js': ['export const a = 1;', ': it has no default export'],
		'async.js': ['export default async () => [1];', ': a data provider must be synchronous'],
		'twice.js': ["export default new Map([[1, 1], ['1', 2]]);", ": two data sets are named '1'"],
	};
	const jobs = await runJobs({
		...withTests(Object.fromEntries(Object.entries(broken).map(([name, [text]]) => [name, text]))),
		'sound.test.js': script('Assert.true(true);'),
	});
	for (const [name, [, words]] of Object.entries(broken)) {
		Assert.same('failed', jobs[`${name}.test.js`].status, name);
		Assert.contains(name + words, jobs[`${name}.test.js`].why);
	}
	Assert.same('passed', jobs['sound.test.js'].status);
});

test('a provider that hangs is stopped', async () => {
	const jobs = await runJobs({
		'hangs.js': 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);',
		'a.test.js': printing('@dataProvider hangs.js', '@timeout 300'),
	});
	Assert.contains('hangs.js: the data provider did not finish within 5000 ms', jobs['a.test.js'].why);
});

test('queries and optional files', async () => {
	const jobs = await runJobs({
		'db.ini': '[pg 8.4]\n[pg 9.1]\n[pg 10]\n[mysql 9]',
		'bad.ini': '[',
		'more.json': '[1]',
		'query.test.js': printing('@dataProvider db.ini pg, >=9.0'),
		'both.test.js': printing('@dataProvider db.ini mysql', '@dataProvider more.json', '@dataProvider ? absent.ini'),
		'none.test.js': printing('@dataProvider db.ini oracle'),
		'missing.test.js': printing('@dataProvider absent.ini'),
		'optional.test.js': printing('@dataProvider ?absent.ini'),
		'optional-none.test.js': printing('@dataProvider ?db.ini oracle'),
		'optional-broken.test.js': printing('@dataProvider ?bad.ini'),
	});
	Assert.equal(
		{
			'query.test.js [pg 9.1]': 'passed',
			'query.test.js [pg 10]': 'passed',
			'both.test.js [db.ini mysql 9]': 'passed',
			'both.test.js [more.json 0]': 'passed',
			'none.test.js': 'failed',
			'missing.test.js': 'failed',
			'optional.test.js': 'skipped',
			'optional-none.test.js': 'skipped',
			'optional-broken.test.js': 'failed',
		},
		statuses(jobs),
	);
	const holds = ['', 'pg', '=pg 9.10.0', '!=my, >9.2', '<>my,=>9.10', '<ph, <= 10'];
	const fails = ['p', 'pg, 9.1', '!=pg', 'pg, <9.10', 'pg, 9.10, x'];
	Assert.equal(
		holds,
		[...holds, ...fails].filter((query) => matchesQuery('pg 9.10', query)),
	);
});

test('alone, a file takes the first set or the named one', async () => {
	const project = createProject({
		...withTests({ 'a.yaml': '2: two\n1: one', 'a.ts': 'export default { x: 1 as number };' }),
		'optional.js': printing('@dataProvider ?absent.ini'),
	});
	const [first, named, unknown, typed, optional] = await Promise.all([
		project.node(['a.yaml.test.js']),
		project.node(['a.yaml.test.js', '--dataprovider=1']),
		project.node(['a.yaml.test.js', '--dataprovider=3']),
		project.node(['a.ts.test.js']),
		project.node(['optional.js']),
	]);
	Assert.match('"two"%A?%', first.output);
	Assert.match('"one"%A?%', named.output);
	Assert.match('1%A?%', typed.output);
	Assert.contains("There are '2', '1'.", unknown.output);
	Assert.equal([0, 0, 255, 0, 177], [first.code, named.code, unknown.code, typed.code, optional.code]);
});
