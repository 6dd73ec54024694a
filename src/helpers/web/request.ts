import { nearMiss } from '../../base/near-miss.ts';
import { isObject } from '../../format/values/anatomy.ts';
import { preview } from '../../format/values/shape.ts';

export interface HttpAssertInit extends RequestInit {
	/** Is sent as JSON, with its Content-Type. The method is then POST, unless one is given. */
	json?: unknown;
	/** Follows redirects, as `redirect: 'follow'` does. */
	follow?: boolean;
	/** Are sent as they are, in the Cookie header. */
	cookies?: Record<string, string>;
}

export interface Outgoing {
	request: Request;
	/** Is known only where it was given as text. */
	requestBody?: string;
}

const { stringify } = JSON;
const usualOptions = ['method', 'headers', 'body', 'json', 'cookies', 'follow', 'signal'];
const options = [
	...usualOptions,
	...'cache credentials dispatcher duplex integrity keepalive mode priority redirect referrer referrerPolicy window'.split(
		' ',
	),
];

export function checkUrl(url: unknown, taker: string): URL {
	if (URL.canParse(String(url)) && /^https?:$/.test(new URL(String(url)).protocol)) return new URL(String(url));
	throw new TypeError(`${taker} takes a whole URL that starts with http:// or https://, not ${preview(url)}.`);
}

/** A whole URL, as in a Location header, must lead to the target too. */
export function below(base: URL, path: unknown): URL {
	const isPath = typeof path === 'string' && !/^https?:/i.test(path);
	const url = checkUrl(
		isPath ? base.origin + base.pathname.replace(/\/$/, '') + path.replace(/^(?=[^/?])/, '/') : path,
		'fetch()',
	);
	if (url.origin === base.origin) return url;
	throw new TypeError(
		`This client is for ${base.origin}, and not ${url.origin}. Pass a path, or use HttpAssert.fetch().`,
	);
}

export function createRequest(url: URL, init: HttpAssertInit): Outgoing {
	checkInit(init);
	const { json, follow, cookies = {}, ...rest } = init;
	if ('json' in init) {
		if (rest.body !== undefined) throw new TypeError('A request can have either json or a body, but not both.');
		rest.body = stringify(json);
		if (rest.body === undefined) throw new TypeError(`The option json is ${preview(json)}, which JSON cannot hold.`);
		rest.method ??= 'POST';
	}
	// `fetch` would send the text "[object Object]".
	if (rest.body && [Object.prototype, Array.prototype].includes(Object.getPrototypeOf(rest.body))) {
		if (!(Symbol.asyncIterator in (rest.body as object))) {
			throw new TypeError('HttpAssert.fetch() cannot send an object as the body. Pass it as json.');
		}
	}
	const request = new Request(url, { ...rest, redirect: rest.redirect ?? (follow ? 'follow' : 'manual') });
	if ('json' in init && !new Headers(rest.headers).has('content-type'))
		request.headers.set('content-type', 'application/json');
	addCookies(request, Object.entries(cookies));
	const isText = typeof rest.body === 'string' || rest.body instanceof URLSearchParams;
	return { request, requestBody: isText ? String(rest.body) : undefined };
}

export function addCookies({ headers }: Request, cookies: [name: string, value: string][]): void {
	const pairs = cookies.map(([name, value]) => `${name}=${value}`);
	if (pairs.length) headers.set('cookie', [headers.get('cookie') ?? [], pairs].flat().join('; '));
}

/** `fetch` ignores what it does not know, and the test would go on with another request than it meant. */
function checkInit(init: HttpAssertInit): void {
	if (!isObject(init)) {
		throw new TypeError(`HttpAssert.fetch() takes options such as { method: 'POST' }, not ${preview(init)}.`);
	}
	for (const key of Object.keys(init).filter((name) => !options.includes(name))) {
		const meant = /^(data|payload)$/.test(key) ? 'json' : nearMiss(key, options);
		const advice = meant
			? `Did you mean '${meant}'?`
			: `It takes ${usualOptions.join(', ')} and the others of fetch().`;
		throw new TypeError(`HttpAssert.fetch() has no option '${key}'. ${advice}`);
	}
	const { cookies = {} } = init;
	if (!isObject(cookies) || Symbol.iterator in cookies || Object.values(cookies).some((value) => value === undefined)) {
		throw new TypeError(`The option cookies takes { name: 'value' }, not ${preview(cookies)}.`);
	}
}
