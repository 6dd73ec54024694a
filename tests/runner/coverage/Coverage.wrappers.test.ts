// c8, nyc and Node's own coverage: around the command, and around the runner in the test script.
import { Assert, test } from 'plain-tester';
import { projectWith } from '../../dialects/support.ts';
import { bin, createProject, script } from '../../support/project.ts';
import { hitsOf, parseLcov, signProject } from './support.ts';

const packages = ['mocha@11.7.5', 'c8@10.1.3', 'nyc@17.1.0'];
const suite = {
	'lib/brew.js': 'exports.tea = function () {\n\treturn 1;\n};\nexports.coffee = function () {\n\treturn 2;\n};\n',
	'test/tea.js': "it('brews', () => require('../lib/brew').tea());",
};
const coffee = "it('brews', () => require('../lib/brew').coffee());";
const manifest = (scripts) => ({ 'package.json': JSON.stringify({ scripts }) });

test.each([
	{ test: 'nyc --check-coverage --lines 100 mocha' },
	{ test: 'c8 mocha', posttest: 'c8 check-coverage --lines 100' },
	{ test: 'cross-env A=1 c8 --100 npm run unit', unit: 'mocha' },
	{ test: 'npm run unit && nyc check-coverage --functions 100', unit: 'nyc --silent mocha --parallel' },
])('the thresholds of the script $test count', async (scripts) => {
	const project = await projectWith(packages, { ...suite, ...manifest(scripts) });
	const { code, output } = await project.tester([]);
	Assert.match("%A%The test script's coverage, by %a%, fails:%A%(100%%)%A%", output);
	Assert.same(1, code);
	Assert.same(0, (await project.tester(['--no-coverage'])).code);
	project.write('test/coffee.js', coffee);
	const whole = await project.tester([]);
	Assert.same(0, whole.code, whole.output);
});

test('so do those of a nyc that wraps only the processes of its own child', async () => {
	const scripts = manifest({ test: 'nyc --check-coverage --lines 100 mocha' });
	const project = await projectWith(['mocha@7.2.0', 'nyc@14.1.1'], { ...suite, ...scripts });
	const { code, output } = await project.tester([]);
	Assert.contains('Coverage for lines (75%)', output);
	Assert.same(1, code);
});

test('compare takes the figures of the wrapper, and a wrapper that is missing is named', async () => {
	const project = await projectWith(packages, { ...suite, ...manifest({ test: 'nyc mocha' }) });
	Assert.match(
		'%A%Coverage under tester: 75.0%% of lines%A%They agree.\n',
		(await project.tester(['compare', '--coverage'])).output,
	);
	const bare = await projectWith(['mocha@12.0.3'], { ...suite, ...manifest({ test: 'c8 mocha' }) });
	const { code, output } = await bare.tester([]);
	Assert.contains('c8 is needed here', output);
	Assert.same(2, code);
});

test("Node's own thresholds count, by its own figures", async () => {
	if (process.versions.node.startsWith('20.'))
		return Assert.false(process.allowedNodeEnvironmentFlags.has('--test-coverage-lines'));
	const tests = (name) => `require('node:test')('brews', () => void require('../lib/brew').${name}());`;
	const flags = ['--test', '--experimental-test-coverage', '--test-coverage-lines=100'];
	const project = createProject({
		...suite,
		'test/tea.js': tests('tea'),
		...manifest({ test: `node ${flags.join(' ')}` }),
	});
	const totalOf = ({ output }) => /all files.*/.exec(output)[0].replace(/\s+/g, ' ');
	const ours = await project.tester([]);
	Assert.same(totalOf(await project.node(flags)), totalOf(ours));
	Assert.same(1, ours.code);
	project.write('test/coffee.js', tests('coffee'));
	Assert.same(0, (await project.tester([])).code);
});

test.each(['c8', 'nyc'])('%s around the command sees TypeScript and CommonJS in every file', async (tool) => {
	const project = await projectWith(packages, {
		...signProject,
		'package.json': '{"type":"module"}',
		'lib/brew.cjs': suite['lib/brew.js'],
		'c.test.cjs': "require('plain-tester').Assert.same(1, require('./lib/brew.cjs').tea());",
		'd.test.js': script("import brew from './lib/brew.cjs'; Assert.same(2, brew.coffee());"),
	});
	const { code, output } = await project.node([
		`${project.modules}/${tool}/bin/${tool}.js`,
		'--reporter=lcovonly',
		process.execPath,
		bin,
		'-j',
		'1',
		'--dialect',
		'none',
	]);
	Assert.same(0, code, output);
	const records = parseLcov(project.read('coverage/lcov.info'));
	const [sign, brew] = [hitsOf(records['src/sign.ts']), hitsOf(records['lib/brew.cjs'])];
	Assert.equal([1, 0, 1, 1, 1], [sign[4], sign[7], sign[9], brew[2], brew[5]]);
});

test("c8 follows the maps of a dialect's modules", async () => {
	const tools = await projectWith(packages, {});
	const project = createProject({
		'src/sign.ts': signProject['src/sign.ts'],
		'a.test.ts': "import { test } from 'vitest'; import { sign } from './src/sign'; test('signs', () => void sign(1));",
	});
	await project.node([`${tools.modules}/c8/bin/c8.js`, '--reporter=lcovonly', process.execPath, bin]);
	const hits = hitsOf(parseLcov(project.read('coverage/lcov.info'))['src/sign.ts']);
	Assert.equal([1, 0, 0], [hits[4], hits[7], hits[9]]);
});

test('our own counting follows the map of ts-node', async () => {
	const project = await projectWith([...packages, 'ts-node@10.9.2'], {
		...manifest({ test: 'mocha -r ts-node/register/transpile-only test/a.ts' }),
		'tsconfig.json': '{ "compilerOptions": { "module": "commonjs" } }',
		'src/sign.ts': signProject['src/sign.ts'],
		'test/a.ts': "import { sign } from '../src/sign'; it('signs', () => void sign(1));",
	});
	const { output } = await project.tester(['--coverage', 'out.info']);
	Assert.equal({ 3: 1, 4: 1, 6: 0, 7: 0, 9: 0 }, hitsOf(parseLcov(project.read('out.info'))['src/sign.ts']), output);
});
