// What a browser does between the requests to one site: it keeps cookies, also along redirects.
import { fetch, type Send } from './exchange.ts';
import { addCookies } from './request.ts';

interface Cookie {
	name: string;
	value: string;
	path: string;
	expires: number;
}

const mostRedirects = 20;

export class Session {
	#cookies: Cookie[] = [];
	readonly #send: Send;

	constructor(send: Send) {
		this.#send = send;
	}

	get cookies(): Cookie[] {
		return this.#cookies.filter(({ expires }) => expires > Date.now());
	}

	/** Another origin, which a redirect may lead to, gets no credentials. */
	async send(first: Request): Promise<Response> {
		const { origin } = new URL(first.url);
		let request = first;
		for (let hops = 0; hops <= mostRedirects; hops++) {
			const url = new URL(request.url);
			const sent = new Request(first.redirect === 'follow' ? request.clone() : request, { redirect: 'manual' });
			const response = await (url.origin === origin ? this.#sendHome(sent, url) : fetch(sent));
			const location = /^30[12378]$/.test(String(response.status)) && response.headers.get('location');
			if (!location || first.redirect === 'manual') return response;
			if (first.redirect === 'error') throw new Error('unexpected redirect');
			await response.body?.cancel();
			request = await redirected(request, response.status, new URL(location, url));
		}
		throw new Error(`it was redirected more than ${mostRedirects} times`);
	}

	async #sendHome(request: Request, { pathname }: URL): Promise<Response> {
		const given = `; ${request.headers.get('cookie')}`;
		const due = this.cookies
			.filter(({ name, path }) => `${pathname}/`.startsWith(path.replace(/\/?$/, '/')) && !given.includes(`; ${name}=`))
			.sort((one, other) => other.path.length - one.path.length);
		addCookies(
			request,
			due.map(({ name, value }) => [name, value]),
		);
		const response = await this.#send(request);
		for (const line of response.headers.getSetCookie()) {
			const cookie = parseCookie(line, pathname);
			const others = this.#cookies.filter(({ name, path }) => name !== cookie.name || path !== cookie.path);
			if (cookie.name) this.#cookies = [...others, cookie];
		}
		return response;
	}
}

async function redirected(request: Request, status: number, url: URL): Promise<Request> {
	const headers = new Headers(request.headers);
	const becomesGet = status === 303 ? request.method !== 'HEAD' : status < 303 && request.method === 'POST';
	const leaves = url.origin !== new URL(request.url).origin;
	for (const name of request.headers.keys()) {
		if ((becomesGet && name.startsWith('content-')) || (leaves && /authorization$|^(cookie|host)$/.test(name)))
			headers.delete(name);
	}
	const body = becomesGet || !request.body ? undefined : await request.arrayBuffer();
	return new Request(url, { method: becomesGet ? 'GET' : request.method, headers, body, signal: request.signal });
}

function parseCookie(line: string, requestPath: string): Cookie {
	const [, name = '', value = ''] = /^\s*([^=;]*?)\s*=\s*([^;]*?)\s*(?:;|$)/.exec(line) ?? [];
	const attribute = (key: string): string => new RegExp(`;\\s*${key}\\s*=([^;]*)`, 'i').exec(line)?.[1]?.trim() ?? '';
	const path = attribute('path').startsWith('/') ? attribute('path') : requestPath.replace(/\/[^/]*$/, '') || '/';
	const ends = [Date.now() + 1000 * Number.parseInt(attribute('max-age'), 10), Date.parse(attribute('expires'))];
	return { name, value, path, expires: ends.find((end) => !Number.isNaN(end)) ?? Number.POSITIVE_INFINITY };
}
