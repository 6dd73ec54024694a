import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { Assert, AssertError, describe, Expect, HttpAssert, tearDown, test } from 'plain-tester';
import { reportOf } from '../format/support.ts';

/** Echoes the request. The query may ask for a status, a location and cookies. */
async function handle(request) {
	const { pathname, searchParams } = new URL(request.url);
	const headers = [...searchParams].filter(([name]) => name !== 'status');
	const { method } = request;
	const [cookie, type] = ['cookie', 'content-type'].map((name) => request.headers.get(name));
	const echo = { method, pathname, cookie, type, body: await request.text() };
	return Response.json(echo, { status: Number(searchParams.get('status') ?? 200), headers });
}

async function listener(incoming, outgoing) {
	const { method, headers } = incoming;
	const body = (await text(incoming)) || undefined;
	const response = await handle(new Request(`http://localhost${incoming.url}`, { method, headers, body }));
	outgoing.writeHead(response.status, [...response.headers].flat()).end(await response.text());
}

async function listening() {
	const server = createServer(listener);
	await once(server.listen(0, '127.0.0.1'), 'listening');
	tearDown(() => server.close());
	return `http://127.0.0.1:${server.address().port}`;
}

const targets = {
	'a fetch handler': () => ({ fetch: handle }),
	'a request listener': () => listener,
	'a server': () => createServer(listener),
	'a base URL': listening,
};

describe.each(Object.entries(targets))('%s', (_name, make) => {
	test('gets JSON', async () => {
		const response = await HttpAssert.at(await make()).fetch('/orders', { json: { id: 1 } });
		response.expectJson({
			method: 'POST',
			pathname: '/orders',
			cookie: null,
			type: 'application/json',
			body: '{"id":1}',
		});
	});

	test('gets back the cookies that it has set, by their path and age', async () => {
		const client = HttpAssert.at(await make());
		const cookieAt = async (path, init) => (await client.fetch(path, init)).json().cookie;
		await client.fetch('/?set-cookie=id=7;HttpOnly&set-cookie=role=boss;Path=/admin');
		Assert.equal({ id: '7', role: 'boss' }, client.cookies);
		Assert.same('id=7', await cookieAt('/administrator'));
		Assert.same('role=boss; id=7', await cookieAt('/admin/users'));
		Assert.same('id=8', await cookieAt('/', { cookies: { id: '8' } }));
		await client.fetch('/?set-cookie=id=;Max-Age=0&set-cookie=role=;Path=/admin;Expires=Thu, 01 Jan 1970 00:00:00 GMT');
		Assert.null(await cookieAt('/admin'));
	});

	test('is followed along redirects only on request, with the cookies that they set', async () => {
		const client = HttpAssert.at(await make());
		const login = (status, follow) =>
			client.fetch(`/in?status=${status}&location=/me&set-cookie=id=7`, { json: 1, follow });
		(await login(302, true)).expectJson({ method: 'GET', pathname: '/me', cookie: 'id=7', type: null, body: '' });
		(await login(307, true)).expectJson(Expect.partial({ method: 'POST', pathname: '/me', body: '1' }));
		(await login(302, false)).expectCode(302);
	});
});

test('a base URL keeps its path, and another origin gets no cookie', async () => {
	const [home, other] = [await listening(), await listening()];
	const client = HttpAssert.at(`${home}/api/`);
	Assert.same('/api/orders', (await client.fetch('orders?set-cookie=id=7')).json().pathname);
	Assert.null((await client.fetch(`/?status=302&location=${other}/api`, { follow: true })).json().cookie);
	await Assert.exception(() => client.fetch(other), TypeError, 'This client is for %a%');
});

describe('a client outside the tests', () => {
	const client = HttpAssert.at((request, response) => response.end(String(request.socket.localPort)));
	let port = 0;
	test('opens a port for a test', async () => {
		port = (await client.fetch('/')).json();
		Assert.same(port, (await client.fetch('/')).json());
	});
	test('has closed it afterwards, and still works', async () => {
		await Assert.exception(() => once(connect(port, '127.0.0.1'), 'connect'), Error, undefined, 'ECONNREFUSED');
		(await client.fetch('/')).expectCode(200);
	});
});

test('a failure shows where the JSON differs, or the body that is none', async () => {
	const client = HttpAssert.at({ fetch: ({ url }) => new Response(url.endsWith('cart') ? '{"total":6}' : '<h1>Oops') });
	const [cart, page] = [await client.fetch('/cart'), await client.fetch('/')];
	Assert.match(
		/at \.total: 6 should be 5\n\n> GET http:\/\/localhost\/cart\n/,
		reportOf(() => cart.expectJson({ total: 5 })),
	);
	Assert.match(
		/should be JSON.*< <h1>Oops/s,
		reportOf(() => page.expectJson({})),
	);
	Assert.exception(() => cart.expectJson({}), AssertError);
});

test('what would be dropped is refused', async () => {
	const client = HttpAssert.at({ fetch: handle });
	const refuses = (init, words) => Assert.exception(() => client.fetch('/', init), TypeError, words);
	await refuses({ header: {} }, /no option 'header'\. Did you mean 'headers'/);
	await refuses({ query: {} }, /no option 'query'/);
	await refuses({ json: undefined }, /JSON cannot hold/);
	await refuses({ json: 1, body: '2' }, /not both/);
	await refuses({ cookies: 'id=7' }, /option cookies/);
	const response = await client.fetch('/');
	Assert.exception(() => response.denyCode(404, 200), TypeError, /one expectation/);
	Assert.exception(() => response.status, TypeError, /response\.code/);
	Assert.exception(() => response.denyCode(2), TypeError, /three digits/);
	Assert.exception(() => response.denyBody({ matches: '%any%' }), TypeError, /no wildcard/);
	Assert.exception(() => HttpAssert.at({}), TypeError, /takes a URL/);
});
