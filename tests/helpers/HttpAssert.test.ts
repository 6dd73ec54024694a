import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Assert, AssertError, HttpAssert, tearDownAll, test } from 'plain-tester';
import { assertVerdict, script } from '../support/project.ts';

const routes = {
	'/': (response) =>
		response
			.writeHead(201, { 'content-type': 'text/plain', 'x-empty': '', 'set-cookie': ['a=1', 'b=2; HttpOnly'] })
			.end('id 42'),
	'/moved': (response) => response.writeHead(302, { location: '/' }).end(),
	'/echo': async (response, request) =>
		response.end(`${request.method} ${request.headers.cookie} ${await text(request)}`),
	'/latin': (response) =>
		response.writeHead(200, { 'content-type': 'text/html; charset=windows-1252' }).end(Buffer.of(0xe9, 0x80)),
	'/error': (response) =>
		response.writeHead(500, { 'x-trace': 'abc' }).end(`\x1b[2JOut of stock${'\nmore'.repeat(1e4)}`),
	'/drop': (response) => response.destroy(),
	'/hang': () => {},
};
const server = createServer((request, response) => routes[request.url](response, request)).listen(0, '127.0.0.1');
await once(server, 'listening');
const base = `http://127.0.0.1:${server.address().port}`;
tearDownAll(() => {
	server.close();
	server.closeAllConnections();
});

test('each expectation holds exactly where its denial fails', async () => {
	const response = await HttpAssert.fetch(base);
	const check = (holds, subject, ...args) => {
		const [passing, failing] = holds ? ['expect', 'deny'] : ['deny', 'expect'];
		Assert.same(response, response[passing + subject](...args));
		Assert.exception(() => response[failing + subject](...args), AssertError);
	};
	for (const code of [201, (code) => code < 300]) check(true, 'Code', code);
	for (const code of [200, (code) => code > 300]) check(false, 'Code', code);
	for (const body of ['id 42', /42/g, { contains: 'd 4' }, { matches: 'id %d%' }, (body) => body !== ''])
		check(true, 'Body', body);
	for (const body of ['id', '', 'id %d%', /43/, { contains: 'x' }, { matches: '%d%' }, () => false])
		check(false, 'Body', body);
	check(true, 'Header', 'X-Empty');
	check(true, 'Header', 'Content-Type', { contains: 'plain' });
	check(true, 'Header', 'Set-Cookie', 'b=2; HttpOnly');
	check(false, 'Header', 'Set-Cookie', /a=1.*HttpOnly/);
	check(false, 'Header', 'Content-Type', 'text');
	check(false, 'Header', 'Location');
	check(false, 'Header', 'Location', '');
	Assert.exception(() => response.expectBody({ contains: 'id', matches: 'x' }), AssertError);
	Assert.exception(() => response.denyBody({ contains: 'id', matches: 'x' }), AssertError);
});

test('an expectation that could check nothing is an error', async () => {
	const response = await HttpAssert.fetch(base);
	for (const expected of [undefined, {}, { contain: 'id' }, { contains: undefined }, 42, async () => false, () => {}]) {
		Assert.exception(() => response.denyBody(expected), TypeError);
		Assert.exception(() => response.expectHeader('Content-Type', expected), TypeError);
	}
	Assert.exception(() => response.denyHeader('Absent', { contain: 'id' }), TypeError);
	Assert.exception(() => response.denyCode('201'), TypeError);
});

test('follows a redirect only when asked', async () => {
	(await HttpAssert.fetch(`${base}/moved`)).expectCode(302).expectHeader('Location', '/');
	for (const init of [{ follow: true }, { redirect: 'follow' }])
		(await HttpAssert.fetch(`${base}/moved`, init)).expectCode(201);
});

test('sends the method, cookies and body, and reads the charset', async () => {
	const init = { method: 'PUT', headers: { cookie: 'a=1' }, cookies: { b: '2' }, body: 'Žluť' };
	(await HttpAssert.fetch(new URL('/echo', base), init)).expectBody('PUT a=1; b=2 Žluť');
	(await HttpAssert.fetch(`${base}/latin`)).expectBody('é€');
});

test('a request that fails names itself and the cause', async () => {
	await Assert.exception(() => HttpAssert.fetch(`${base}/drop`), Error, `GET ${base}/drop failed: other side closed`);
	await Assert.exception(
		() => HttpAssert.fetch(`${base}/hang`, { signal: AbortSignal.timeout(20) }),
		Error,
		'%a%timeout',
	);
	await Assert.exception(() => HttpAssert.fetch('/path'), TypeError, "%a%whole URL%a%'/path'.");
	await Assert.exception(() => HttpAssert.fetch(base, { method: 'POST', body: {} }), TypeError, '%a%as json.');
});

test('a failure shows the request and the response, without credentials', async () => {
	const init = "{ method: 'POST', body: 'item=7', headers: { Authorization: ['Bearer', 'hush'].join('-') } }";
	await assertVerdict(
		'fail',
		script(`const response = await HttpAssert.fetch('${base}/error', ${init});\nresponse.expectCode(200);`),
		{
			shows: [
				'The status code 500 should be 200',
				`> POST ${base}/error`,
				'> item=7',
				'< x-trace: abc',
				'Out of stock',
				'a.test.js:3',
			],
			hides: ['Bearer-hush', '\x1b[2J', /(< more\s+){30}/],
		},
	);
});

test('expectations count as assertions, and a fetch must be awaited', async () => {
	await assertVerdict('pass', script(`(await HttpAssert.fetch('${base}')).denyHeader('Location');`));
	await assertVerdict('fail', script(`Assert.true(true); HttpAssert.fetch('${base}');`), { shows: ['not awaited'] });
});
