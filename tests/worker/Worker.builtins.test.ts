/**
 * The audit notices each way to change a built-in, even after a file that asks for no core module.
 */
import { Assert, test } from 'plain-tester';
import { createProject, script } from '../support/project.ts';

// `it` is the object, and `key` names one of its methods.
const ways = [
	'it[key] = () => {}',
	'it.added = 1',
	"it[Symbol('added')] = 1",
	'delete it[key]',
	'for (const name of Reflect.ownKeys(it)) if (!Reflect.set(it, name, Reflect.getOwnPropertyDescriptor(it, name).value)) Reflect.deleteProperty(it, name)',
	'const method = it[key]; delete it[key]; it[key] = method',
	'Object.getPrototypeOf(it)[key] = it[key]; delete it[key]',
	'Object.setPrototypeOf(it, null)',
	'Object.defineProperty(it, key, { writable: false })',
	"Object.defineProperty(it, 'added', { value: 1 })",
	'Object.defineProperties(it, { added: { value: 1 } })',
	"Reflect.defineProperty(it, 'added', { value: 1 })",
	'const method = it[key]; Object.defineProperty(it, key, { get: () => method })',
	"Object.defineProperty(new Proxy(it, {}), 'added', { value: 1, configurable: true })",
	'Reflect.defineProperty(Proxy.revocable(it, {}).proxy, key, { writable: false })',
	'const method = it[key]; it.__defineGetter__(key, () => method)',
	"it.__defineGetter__('added', () => { throw new Error('read'); })",
	"it.__defineSetter__('added', () => {})",
	'const method = it[key]; new (class extends function () { return it; } { [key] = method; })()',
	'Error.captureStackTrace(it)',
	"(await import('node:vm')).runInNewContext('Object').defineProperty(it, 'added', { value: 1, configurable: true })",
];
const targets = [
	['Math', 'hypot'],
	['Set.prototype', 'entries'],
	['Symbol', 'keyFor'],
	['Json', 'decode'],
];

const look = `const show = (object) => Reflect.ownKeys(object).map((name) => {
	const { value, ...rest } = Object.getOwnPropertyDescriptor(object, name);
	return String(name) + typeof value + value?.name + JSON.stringify(rest) + Object.keys(rest);
}).sort();
const shape = String([show(it), Object.getPrototypeOf(it) && show(Object.getPrototypeOf(it))]);`;

test.each(targets)('%s is the same for the next file', async (object, key) => {
	const head = `const [it, key] = [${object}, '${key}'];`;
	const name = (index, suffix) => `${String(index).padStart(2, '0')}${suffix}.test.js`;
	const looking = script(`${head} ${look} console.log(shape); Assert.true(true);`);
	const files = ways.flatMap((way, index) => [
		[name(index, 'a'), looking],
		[name(index, 'b'), script(`${head} Assert.true(true); ${way};`)],
	]);
	const project = createProject({ ...Object.fromEntries(files), 'last.test.js': looking });
	const { results, workers } = JSON.parse((await project.tester(['-j', '1', '-o', 'json'])).stdout);
	const [first, ...later] = results.filter(({ file }) => !file.includes('b.'));
	Assert.contains(key, first.output);
	Assert.equal(
		[],
		ways.filter((_, index) => later[index].output !== first.output),
	);
	Assert.equal(
		[],
		results.filter(({ tests }) => tests.some(({ status }) => status !== 'passed')).map(({ file }) => file),
	);
	Assert.equal([], workers.reasons);
});
